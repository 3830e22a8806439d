//! Finds the facts that an agent has gained and lost, with a look at only the rows that changed.

use hashbrown::HashMap;

use super::changes::surplus;
use crate::kernel::snapshot::Facts;
use crate::logic::beliefs::END;

#[derive(Default)]
pub(super) struct SeenTable {
    revision: u32,
    /// The text of each row.
    rows: Vec<Option<String>>,
    /// How many rows have each text.
    copies: HashMap<String, usize>,
}

/// The facts that are gone, and those that are new.
pub(super) fn changed_facts(tables: &[Facts], seen: &mut Vec<SeenTable>) -> [Vec<String>; 2] {
    let [mut removed, mut added] = [Vec::new(), Vec::new()];
    seen.resize_with(tables.len().max(seen.len()), SeenTable::default);
    for (table, seen) in tables.iter().zip(seen) {
        let [before, now] = seen.update(table);
        removed.extend(surplus(&before, &now).into_iter().cloned());
        added.extend(surplus(&now, &before).into_iter().cloned());
    }
    [removed, added]
}

impl SeenTable {
    /// Gives the rows that may differ, as they were and as they are.
    fn update(&mut self, table: &Facts) -> [Vec<String>; 2] {
        let (known, revised) = (self.rows.len() as u32, self.revised_rows(table));
        self.revision = table.revision;
        let mut rows = revised.unwrap_or_else(|| (0..known).collect());
        let is_partial = !rows.is_empty() && rows.len() < self.rows.len();
        rows.extend(known..table.rows);
        self.rows.resize(table.rows.max(known) as usize, None);
        let mut now: Vec<_> = rows.iter().map(|&row| (table.show)(row)).collect();
        // Of several copies of a fact the last counts as the one that came or went, wherever it is.
        let has_copy = |(&row, text): (&u32, &Option<String>)| {
            let copies = |text: &Option<String>| text.as_ref().and_then(|it| self.copies.get(it));
            copies(&self.rows[row as usize]).is_some_and(|&copies| copies > 1)
                || copies(text).is_some() && self.rows[row as usize] != *text
        };
        if is_partial && rows.len() > 1 && rows.iter().zip(&now).any(has_copy) {
            rows = (0..table.rows).collect();
            now = rows.iter().map(|&row| (table.show)(row)).collect();
        }
        let mut before = Vec::new();
        for (&row, text) in rows.iter().zip(&now) {
            text.iter().for_each(|text| *self.copies.entry_ref(text).or_default() += 1);
            let Some(old) = std::mem::replace(&mut self.rows[row as usize], text.clone()) else {
                continue;
            };
            match self.copies.get_mut(&old) {
                Some(copies @ 2..) => *copies -= 1,
                _ => drop(self.copies.remove(&old)),
            }
            before.push(old);
        }
        self.rows.truncate(table.rows as usize);
        [before, now.into_iter().flatten().collect()]
    }

    /// The known rows that have changed, in order, if the table can tell.
    fn revised_rows(&self, table: &Facts) -> Option<Vec<u32>> {
        let (log, known) = (table.changed?, self.rows.len() as u32);
        let revisions = (table.revision | 1).wrapping_sub(self.revision | 1) / 2;
        let latest = &log[log.len().checked_sub(revisions as usize)?..];
        if latest.contains(&END) || table.rows < known {
            return None;
        }
        let mut rows: Vec<_> = latest.iter().copied().filter(|&row| row < known).collect();
        rows.sort_unstable();
        rows.dedup();
        Some(rows)
    }
}
