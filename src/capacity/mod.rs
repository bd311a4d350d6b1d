//! What a cascade can carry when its blocks are long.
