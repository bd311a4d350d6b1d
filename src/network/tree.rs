//! Multicast over a rooted tree.

use core::str::FromStr;
use std::collections::BTreeMap;
use std::format;
use std::vec;
use std::vec::Vec;

use itertools::Itertools;
use relay_timing_core::NodeId;

use super::{Job, Network};
use crate::code::Code;
use crate::error::{Error, Result};
use crate::limits::MAX_TREE_NODES;

/// A rooted tree with your own node numbers. It parses from links like `1-2,1-3,2-4`.
///
/// ```
/// use relay_timing::network::{Network, Simulation, Tree};
/// use relay_timing::Code;
///
/// let tree: Tree = "1-2,1-3,2-4".parse()?;
/// let code = Code::builder().relays(tree.relays()).build()?;
/// let network = Network::tree(&tree, &code)?;
/// let report = Simulation::new(&network).input(tree.root(), &b"to all"[..]).run()?;
/// assert!(report.is_intact() && report.receptions().len() == 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tree {
    /// By rising depth.
    nodes: Vec<TreeNode>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct TreeNode {
    id: NodeId,
    parent: Option<usize>,
    depth: usize,
    has_children: bool,
}

impl Tree {
    /// The tree with these (parent, child) links, in any order.
    ///
    /// # Errors
    /// [`Error::NotATree`] names a cycle, a node with two parents, two roots or a repeated link;
    /// [`Error::TooLarge`] above [`MAX_TREE_NODES`].
    pub fn new(links: impl IntoIterator<Item = (NodeId, NodeId)>) -> Result<Self> {
        let mut parents = BTreeMap::new();
        let mut children = BTreeMap::<NodeId, Vec<NodeId>>::new();
        for (parent, child) in links {
            match parents.insert(child, parent) {
                _ if parent == child => {
                    return not_a_tree(format!("the link {parent}-{child} is a cycle"));
                }
                Some(other) if other == parent => {
                    return not_a_tree(format!("the link {parent}-{child} is given twice"));
                }
                Some(other) => {
                    return not_a_tree(format!(
                        "node {child} has two parents, {other} and {parent}"
                    ));
                }
                None => children.entry(parent).or_default().push(child),
            }
            if parents.len() >= MAX_TREE_NODES {
                let (what, limit, unit) = ("the tree", MAX_TREE_NODES, "nodes");
                return Err(Error::TooLarge { what, limit, unit });
            }
        }

        let roots: Vec<NodeId> = children
            .keys()
            .copied()
            .filter(|node| !parents.contains_key(node))
            .collect();
        if let [first, second, ..] = roots[..] {
            return not_a_tree(format!("there are two roots, {first} and {second}"));
        }
        let node = |id, parent, depth| {
            let has_children = children.contains_key(&id);
            TreeNode {
                id,
                parent,
                depth,
                has_children,
            }
        };
        let mut nodes: Vec<TreeNode> = roots.iter().map(|&root| node(root, None, 0)).collect();
        let mut place = 0;
        while let Some(&TreeNode { id, depth, .. }) = nodes.get(place) {
            for &child in children.get(&id).into_iter().flatten().sorted() {
                parents.remove(&child);
                nodes.push(node(child, Some(place), depth + 1));
            }
            place += 1;
        }

        // The parents of a node that the root does not reach lead into a cycle.
        if let Some(&stranded) = parents.keys().next() {
            let ancestors =
                |start| core::iter::successors(Some(start), |node| parents.get(node).copied());
            let start = ancestors(stranded).nth(parents.len()).unwrap_or(stranded);
            let others = ancestors(start).skip(1).take_while(|&node| node != start);
            let cycle = [start].into_iter().chain(others).sorted().join(", ");
            return not_a_tree(format!("nodes {cycle} form a cycle"));
        }
        if nodes.is_empty() {
            return not_a_tree("there is no link".into());
        }
        Ok(Self { nodes })
    }

    /// The node without a parent, which is the source.
    #[must_use]
    pub fn root(&self) -> NodeId {
        self.nodes[0].id
    }

    /// The relays on its longest path, for which its code must be planned.
    #[must_use]
    pub fn relays(&self) -> usize {
        self.nodes[self.nodes.len() - 1].depth - 1
    }
}

fn not_a_tree<T>(reason: std::string::String) -> Result<T> {
    Err(Error::NotATree(reason))
}

impl FromStr for Tree {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let node = |number: &str| number.trim().parse().ok().map(NodeId);
        let link = |link: &str| match link
            .split_once('-')
            .map(|(parent, child)| (node(parent), node(child)))
        {
            Some((Some(parent), Some(child))) => Ok((parent, child)),
            _ => not_a_tree(format!(
                "the link {:?} is malformed: write PARENT-CHILD, as in 1-2",
                link.trim()
            )),
        };
        text.split(',')
            .map(link)
            .process_results(|links| Self::new(links))?
    }
}

impl Network {
    /// Multicast from the root to every other node. A node at depth d is node d of the code's
    /// cascade, so one transmission suits all its children; a leaf only listens.
    ///
    /// # Errors
    /// [`Error::Unsupported`] unless the code has the tree's [`relays`](Tree::relays), no share, and
    /// one alphabet for all links.
    pub fn tree(tree: &Tree, code: &Code) -> Result<Self> {
        if code.relays() != tree.relays() {
            return Err(Error::Unsupported(format!(
                "the code has {} relays, but the tree's longest path has {}",
                code.relays(),
                tree.relays()
            )));
        }
        if !code.shares().is_empty() {
            return Err(Error::Unsupported(
                "the relays of a tree take no share".into(),
            ));
        }
        if code.is_acknowledged() {
            return Err(Error::Unsupported(
                "a tree has no acknowledgements, since one child's echo would hide another's silence".into(),
            ));
        }
        if !code.links().iter().all_equal() {
            return Err(Error::Unsupported(
                "the links of a tree must all have the same symbols".into(),
            ));
        }
        let node = |node: &TreeNode| {
            let (code, place, source) = (code.clone(), NodeId(node.depth), tree.root());
            let jobs = match (node.parent, node.has_children) {
                (None, _) => vec![Job::Source {
                    code,
                    idle_blocks: None,
                }],
                (_, false) => vec![Job::Receiver {
                    code,
                    place,
                    source,
                }],
                (_, true) => vec![
                    Job::Relay {
                        code: code.clone(),
                        place,
                    },
                    Job::Receiver {
                        code,
                        place,
                        source,
                    },
                ],
            };
            (node.id, node.parent, jobs)
        };
        Ok(Self::of_one_code(code, tree.nodes.iter().map(node)))
    }
}
