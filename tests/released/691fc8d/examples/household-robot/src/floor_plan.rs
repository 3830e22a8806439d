//! The rooms, and the ways between them.

use std::collections::VecDeque;

const DOORS: [(&str, &str); 4] =
    [("hall", "kitchen"), ("hall", "lounge"), ("hall", "landing"), ("landing", "study")];

pub fn neighbours(room: &str) -> impl Iterator<Item = &'static str> {
    let both_ways = DOORS.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]);
    both_ways.filter(move |(from, _)| *from == room).map(|(_, to)| to)
}

/// The fewest rooms to enter, in order.
pub fn route(from: &str, to: &str) -> Option<Vec<&'static str>> {
    let mut routes = VecDeque::from([Vec::new()]);
    while let Some(route) = routes.pop_front() {
        let end = route.last().copied().unwrap_or(from);
        if end == to {
            return Some(route);
        }
        let unvisited = neighbours(end).filter(|next| !route.contains(next));
        routes.extend(unvisited.map(|next| [&route[..], &[next]].concat()));
    }
    None
}
