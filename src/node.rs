//! Nodes, and the set of them that every backend keeps.

use std::num::NonZeroU32;

use hashbrown::HashTable;
use xxhash_rust::xxh3::xxh3_64;

use crate::Error;

/// A place that keys can go. Its name is only a string to hash: it is never resolved or contacted.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Node {
    /// The name, and then any label.
    text: Box<str>,
    weight: u32,
    label_len: u32,
}

impl Node {
    /// A node of weight 1.
    pub fn new(name: impl Into<String>) -> Self {
        Self::weighted(name, 1)
    }

    /// A node meant to get `weight` times the keys of a node of weight 1. Backends refuse a weight of 0.
    pub fn weighted(name: impl Into<String>, weight: u32) -> Self {
        Self { text: name.into().into_boxed_str(), weight, label_len: 0 }
    }

    /// The name, which is unique within a backend.
    #[inline]
    pub fn name(&self) -> &str {
        if self.label_len == 0 { &self.text } else { &self.text[..self.text.len() - self.label_len as usize] }
    }

    /// Gives the node what its system hashes in place of the name: twemproxy's alias, or HAProxy's server id.
    /// Labels come from one line of a file, so they are short.
    #[cfg(feature = "suite")]
    pub(crate) fn with_label(self, label: &str) -> Self {
        Self { text: [self.name(), label].concat().into(), label_len: label.len() as u32, ..self }
    }

    pub(crate) fn label(&self) -> Option<&str> {
        (self.label_len > 0).then(|| &self.text[self.name().len()..])
    }

    /// The weight.
    #[inline]
    pub fn weight(&self) -> u32 {
        self.weight
    }
}

impl std::fmt::Debug for Node {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Node").field("name", &self.name()).field("weight", &self.weight).finish()
    }
}

impl From<&str> for Node {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

impl From<String> for Node {
    fn from(name: String) -> Self {
        Self::new(name)
    }
}

impl<Name: Into<String>> From<(Name, u32)> for Node {
    fn from((name, weight): (Name, u32)) -> Self {
        Self::weighted(name, weight)
    }
}

/// A node's handle within one backend. A removed node's id may be given to a later node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(NonZeroU32);

impl NodeId {
    /// The id with this [`index`](Self::index). A new [`NodeSet`] numbers its nodes from 0, in list order.
    #[inline]
    pub const fn from_index(index: u32) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index))
    }

    /// A number below [`NodeSet::index_bound`], for keeping figures per node in a vector.
    #[inline]
    pub const fn index(self) -> usize {
        self.0.get() as usize - 1
    }

    /// The id as stores pack it, where 0 stands for no node.
    #[inline]
    pub(crate) const fn packed(self) -> u32 {
        self.0.get()
    }

    #[inline]
    pub(crate) fn unpack(packed: u32) -> Option<Self> {
        NonZeroU32::new(packed).map(Self)
    }
}

#[derive(Debug, Clone)]
struct Member {
    node: Node,
    arrival: u64,
}

/// The nodes of a backend: checks names and weights, hands out [`NodeId`]s and remembers the list order.
#[derive(Debug, Clone, Default)]
pub struct NodeSet {
    members: Vec<Option<Member>>,
    by_name: HashTable<NodeId>,
    vacant: Vec<NodeId>,
    arrivals: u64,
    total_weight: u64,
}

fn name_in(members: &[Option<Member>], id: NodeId) -> &str {
    members[id.index()].as_ref().map_or("", |member| member.node.name())
}

impl NodeSet {
    /// The most nodes a set holds.
    pub const MAX_NODES: usize = 1_000_000;

    /// A set of these nodes, in this order.
    ///
    /// # Errors
    /// As for [`insert`](Self::insert).
    pub fn new(nodes: &[Node]) -> Result<Self, Error> {
        check_count(nodes.len(), Self::MAX_NODES)?;
        let members = Vec::with_capacity(nodes.len());
        let by_name = HashTable::with_capacity(nodes.len());
        let mut set = Self { members, by_name, ..Self::default() };
        for node in nodes {
            set.insert(node.clone())?;
        }
        Ok(set)
    }

    /// Adds a node at the end of the list.
    ///
    /// # Errors
    /// If the name is empty or taken, the weight is 0, or the set is full.
    pub fn insert(&mut self, node: Node) -> Result<NodeId, Error> {
        check_count(self.len() + 1, Self::MAX_NODES)?;
        if node.name().is_empty() {
            return Err(Error::Invalid("a node's name cannot be empty".into()));
        }
        if node.weight == 0 {
            return Err(Error::Invalid(format!("node {:?} has weight 0; use 1 or more, or leave it out", node.name())));
        }
        if self.id(node.name()).is_some() {
            return Err(Error::DuplicateNode(node.name().into()));
        }
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.members.push(None);
            NodeId::from_index(self.members.len() as u32 - 1)
        });
        let hash = xxh3_64(node.name().as_bytes());
        self.total_weight += u64::from(node.weight);
        self.arrivals += 1;
        self.members[id.index()] = Some(Member { node, arrival: self.arrivals });
        self.by_name.insert_unique(hash, id, |&id| xxh3_64(name_in(&self.members, id).as_bytes()));
        Ok(id)
    }

    /// Takes a node out, and returns it with the id it had.
    ///
    /// # Errors
    /// If no node has this name.
    pub fn remove(&mut self, name: &str) -> Result<(NodeId, Node), Error> {
        let unknown = || Error::UnknownNode(name.to_owned());
        let entry = self.by_name.find_entry(xxh3_64(name.as_bytes()), |&id| name_in(&self.members, id) == name);
        let (id, _) = entry.map_err(|_| unknown())?.remove();
        let member = self.members[id.index()].take().ok_or_else(unknown)?;
        self.total_weight -= u64::from(member.node.weight);
        self.vacant.push(id);
        Ok((id, member.node))
    }

    /// The id of the node with this name.
    pub fn id(&self, name: &str) -> Option<NodeId> {
        self.by_name.find(xxh3_64(name.as_bytes()), |&id| name_in(&self.members, id) == name).copied()
    }

    /// The node with this id.
    #[inline]
    pub fn get(&self, id: NodeId) -> Option<&Node> {
        Some(&self.members.get(id.index())?.as_ref()?.node)
    }

    /// Every node, in the order they were listed or inserted.
    pub fn iter(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        let present = self.members.iter().zip(0..).filter_map(|(member, index)| Some((member.as_ref()?, index)));
        let mut listed: Vec<(&Member, u32)> = present.collect();
        listed.sort_by_key(|(member, _)| member.arrival);
        listed.into_iter().map(|(member, index)| (NodeId::from_index(index), &member.node))
    }

    /// The nodes as a list, in the order of [`iter`](Self::iter).
    pub fn to_vec(&self) -> Vec<Node> {
        self.iter().map(|(_, node)| node.clone()).collect()
    }

    /// How many nodes there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.by_name.len()
    }

    /// Whether there are no nodes.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.by_name.is_empty()
    }

    /// The sum of all weights.
    pub fn total_weight(&self) -> u64 {
        self.total_weight
    }

    /// A number above every [`NodeId::index`] in use.
    pub fn index_bound(&self) -> usize {
        self.members.len()
    }

    /// The node's name, or nothing if the id is vacant.
    pub(crate) fn name(&self, id: NodeId) -> &str {
        self.get(id).map_or("", Node::name)
    }

    pub(crate) fn highest_id(&self) -> Option<NodeId> {
        self.members.iter().rposition(Option::is_some).map(|index| NodeId::from_index(index as u32))
    }

    /// A number that grows along the list, or 0 if the id is vacant.
    pub(crate) fn arrival(&self, id: NodeId) -> u64 {
        self.members.get(id.index()).and_then(Option::as_ref).map_or(0, |member| member.arrival)
    }

    /// Whether a node of this name and weight is in the set.
    pub(crate) fn holds(&self, node: &Node) -> bool {
        self.id(node.name()).and_then(|id| self.get(id)).is_some_and(|held| held.weight == node.weight)
    }
}

pub(crate) fn check_count(nodes: usize, limit: usize) -> Result<(), Error> {
    if nodes > limit { Err(Error::TooManyNodes { nodes, limit }) } else { Ok(()) }
}
