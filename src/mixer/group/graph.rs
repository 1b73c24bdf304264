//! [`Groups`]: where each group's sound goes, and the order in which they are finished.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet, BinaryHeap},
    sync::Arc,
};

use crate::{
    error::{Result, fail},
    format::MAX_CHANNELS,
    mixer::{bus::Bus, callback::GroupCallback, chain::Chain, glide::Glide, meter::Meter, sends::Sends},
};

/// IDs are not used again, so anything may keep that of a group which has gone.
pub(in crate::mixer) type GroupId = u64;
/// Stands for the mixer's own bus.
pub(in crate::mixer) const OUTPUT: GroupId = 0;

/// A group is given a bus when something first needs its sum, and has nothing but a parent and a pause before.
pub(in crate::mixer) struct GroupState {
    pub parent: GroupId,
    pub is_paused: bool,
    pub bus: Option<Bus>,
    pub effects: Chain,
    pub gain: Glide<f32>,
    pub meter: Option<Meter>,
    pub sends: Sends,
    pub on_mixed: Option<Arc<GroupCallback>>,
    /// The groups that have a compressor which listens to this one.
    pub keyed: Vec<GroupId>,
    /// What those hear of the block.
    pub key: Option<Bus>,
    /// The frame of the clock up to which it has been finished.
    pub cursor: u64,
    /// The end of the last block in which it had sound.
    pub sound_until: u64,
    pub route: Route,
}

/// What follows for a group from all the others.
#[derive(Clone, Copy)]
pub(in crate::mixer) struct Route {
    /// Whose bus its tracks are added to.
    input: GroupId,
    /// Whose bus its own is added to.
    pub output: GroupId,
    /// Its place in the order. Sound can only go to a later one.
    pub place: Option<usize>,
    /// Whether it is paused, or a group above it is.
    is_held: bool,
    /// The factor by which its tracks reach the output, by all ways.
    audibility: f32,
    unsorted_sources: usize,
}

impl GroupState {
    fn new() -> Self {
        Self {
            parent: OUTPUT,
            is_paused: false,
            bus: None,
            effects: Chain::default(),
            gain: Glide::fixed(1.0),
            meter: None,
            sends: Sends::default(),
            on_mixed: None,
            keyed: Vec::new(),
            key: None,
            cursor: 0,
            sound_until: 0,
            route: Route {
                input: OUTPUT,
                output: OUTPUT,
                place: None,
                is_held: false,
                audibility: 1.0,
                unsorted_sources: 0,
            },
        }
    }

    /// The groups that cannot be finished before this one.
    fn followers(&self, clock: u64) -> impl Iterator<Item = GroupId> {
        self.sends.open(clock).map(|(id, _)| id).chain(self.keyed.iter().copied()).chain([self.parent])
    }
}

/// The followers of the groups make no cycle. The routes and the two orders are worked out from the
/// rest by the renderer, so they stand still while it finishes the groups. The lists have room for all.
pub(in crate::mixer) struct Groups {
    pub output: Bus,
    groups: BTreeMap<GroupId, GroupState>,
    /// Each group comes before its followers, and otherwise the older first.
    order: Vec<GroupId>,
    /// Those of them that have a bus.
    bus_order: Vec<GroupId>,
    ready: BinaryHeap<Reverse<GroupId>>,
    followers: Vec<GroupId>,
    are_routes_stale: bool,
    are_pauses_stale: bool,
    is_any_held: bool,
}

impl Groups {
    pub fn new() -> Self {
        Self {
            output: Bus::new(MAX_CHANNELS),
            groups: BTreeMap::new(),
            order: Vec::new(),
            bus_order: Vec::new(),
            ready: BinaryHeap::new(),
            followers: Vec::new(),
            are_routes_stale: false,
            are_pauses_stale: false,
            is_any_held: false,
        }
    }

    pub fn insert(&mut self, id: GroupId) {
        self.groups.insert(id, GroupState::new());
        let count = self.groups.len();
        self.order.reserve(count.saturating_sub(self.order.len()));
        self.bus_order.reserve(count.saturating_sub(self.bus_order.len()));
        self.ready.reserve(count);
        self.followers.reserve(count + Sends::MAX + 1);
    }

    /// Its tracks and the groups in it go to the output from now on.
    pub fn remove(&mut self, id: GroupId) -> Option<GroupState> {
        let group = self.groups.remove(&id)?;
        // Some of its tracks may have been mixed in this block already.
        group.bus.iter().filter(|bus| bus.has_sound()).for_each(|bus| bus.add_to(&mut self.output));
        self.note_change();
        if group.effects.keys().next().is_some() {
            self.link_side_chains();
        }
        Some(group)
    }

    pub fn remove_all(&mut self) -> BTreeMap<GroupId, GroupState> {
        self.note_change();
        std::mem::take(&mut self.groups)
    }

    pub fn get(&self, id: GroupId) -> Option<&GroupState> {
        self.groups.get(&id)
    }

    pub fn get_mut(&mut self, id: GroupId) -> Option<&mut GroupState> {
        self.groups.get_mut(&id)
    }

    /// Every bus, the output's too.
    pub fn buses(&mut self) -> impl Iterator<Item = &mut Bus> {
        self.groups.values_mut().filter_map(|group| group.bus.as_mut()).chain([&mut self.output])
    }

    /// To be called when a group has a new follower, bus or pause.
    pub fn note_change(&mut self) {
        (self.are_routes_stale, self.are_pauses_stale) = (true, true);
    }

    /// Fails if `from` comes after `to` already, so that its sound cannot go there.
    pub fn check_link(&self, from: GroupId, to: GroupId, clock: u64) -> Result<()> {
        let (mut seen, mut left) = (BTreeSet::from([to]), vec![to]);
        while let Some(id) = left.pop() {
            if id == from {
                fail!(InvalidArgument, "that would make a cycle, in which a group's sound comes back to it");
            }
            left.extend(
                self.get(id).into_iter().flat_map(|group| group.followers(clock)).filter(|id| seen.insert(*id)),
            );
        }
        Ok(())
    }

    /// Tells each group which others listen to it, after a side chain has been made or ended.
    pub fn link_side_chains(&mut self) {
        let links = self.groups.iter().flat_map(|(id, group)| group.effects.keys().map(move |key| (key, *id)));
        let links: BTreeSet<_> = links.collect();
        for (id, group) in &mut self.groups {
            group.keyed = links.range((*id, 0)..=(*id, GroupId::MAX)).map(|(_, keyed)| *keyed).collect();
            group.key.take_if(|_| group.keyed.is_empty());
        }
        self.note_change();
    }
}

/// What the renderer asks. None of it allocates.
impl Groups {
    #[inline]
    pub fn update_routes(&mut self, clock: u64) {
        if self.are_routes_stale {
            self.sort(clock);
            self.find_routes();
        }
    }

    #[cold]
    fn sort(&mut self, clock: u64) {
        let Self { groups, order, ready, followers, .. } = self;
        order.clear();
        order.extend(groups.keys());
        let mut visit_followers = |groups: &mut BTreeMap<_, GroupState>, id, visit: &mut dyn FnMut(_, &mut Route)| {
            followers.extend(groups[&id].followers(clock));
            for id in followers.drain(..) {
                groups.get_mut(&id).into_iter().for_each(|follower| visit(id, &mut follower.route));
            }
        };
        order.drain(..).for_each(|id| visit_followers(groups, id, &mut |_, route| route.unsorted_sources += 1));
        ready.extend(groups.iter().filter(|(_, group)| group.route.unsorted_sources == 0).map(|(id, _)| Reverse(*id)));
        while let Some(Reverse(id)) = ready.pop() {
            order.push(id);
            visit_followers(groups, id, &mut |follower, route| {
                route.unsorted_sources -= 1;
                ready.extend((route.unsorted_sources == 0).then_some(Reverse(follower)));
            });
        }
    }

    #[cold]
    fn find_routes(&mut self) {
        let Self { groups, order, bus_order, .. } = self;
        for (place, id) in order.iter().enumerate().rev() {
            let output = groups.get(&groups[id].parent).map_or(OUTPUT, |parent| parent.route.input);
            let Some(GroupState { bus, route, .. }) = groups.get_mut(id) else { continue };
            (route.input, route.place) = if bus.is_some() { (*id, Some(place)) } else { (output, None) };
            route.output = output;
        }
        bus_order.clear();
        bus_order.extend(order.iter().filter(|id| groups[id].bus.is_some()));
        self.are_routes_stale = false;
    }

    /// Pauses change only here, between blocks, so that all tracks meet them in one frame. Returns
    /// whether any has.
    pub fn update_pauses(&mut self, clock: u64) -> bool {
        if !std::mem::take(&mut self.are_pauses_stale) {
            return false;
        }
        self.update_routes(clock);
        let mut has_changed = false;
        for id in self.order.iter().rev() {
            let is_parent_held = self.groups.get(&self.groups[id].parent).is_some_and(|parent| parent.route.is_held);
            let Some(GroupState { is_paused, route, .. }) = self.groups.get_mut(id) else { continue };
            let is_held = *is_paused || is_parent_held;
            has_changed |= std::mem::replace(&mut route.is_held, is_held) != is_held;
        }
        self.is_any_held = self.groups.values().any(|group| group.route.is_held);
        has_changed
    }

    #[inline]
    pub fn is_held(&self, id: GroupId) -> bool {
        self.is_any_held && self.get(id).is_some_and(|group| group.route.is_held)
    }

    pub fn update_audibility(&mut self, clock: u64) {
        self.update_routes(clock);
        for index in (0..self.order.len()).rev() {
            let id = self.order[index];
            let group = &self.groups[&id];
            let onward = self.audibility(group.parent) + self.audibility_of(&group.sends, clock);
            let audibility = group.gain.highest_from(clock) * onward;
            self.get_mut(id).into_iter().for_each(|group| group.route.audibility = audibility);
        }
    }

    #[inline]
    pub fn audibility(&self, id: GroupId) -> f32 {
        self.get(id).map_or(1.0, |group| group.route.audibility)
    }

    pub fn audibility_of(&self, sends: &Sends, clock: u64) -> f32 {
        sends
            .open(clock)
            .filter_map(|(id, level)| Some(level.highest_from(clock) * self.get(id)?.route.audibility))
            .sum()
    }

    /// The group with a bus that is finished after `index` others.
    pub fn bus_at(&self, index: usize) -> Option<GroupId> {
        self.bus_order.get(index).copied()
    }

    /// The bus that a group's tracks are added to, and whose it is.
    #[inline]
    pub fn input_of(&mut self, id: GroupId) -> (GroupId, &mut Bus) {
        let owner = self.get(id).map_or(OUTPUT, |group| group.route.input);
        (owner, self.bus_or_output(owner))
    }

    #[inline]
    pub fn bus_or_output(&mut self, id: GroupId) -> &mut Bus {
        self.groups.get_mut(&id).and_then(|group| group.bus.as_mut()).unwrap_or(&mut self.output)
    }

    /// The bus that a send goes to from a place in the order, or from a track. A send that was made
    /// while the groups are being finished may have none until the next block.
    pub fn bus_after(&mut self, place: Option<usize>, id: GroupId) -> Option<&mut Bus> {
        self.get_mut(id).filter(|group| group.route.place > place)?.bus.as_mut()
    }
}
