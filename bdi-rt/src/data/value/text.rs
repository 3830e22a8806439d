//! Text. A string and a Prolog atom with the same characters are one value.

use std::cell::{Cell, RefCell};
use std::sync::{Mutex, PoisonError};

use compact_str::CompactString;
use hashbrown::HashMap;
use xxhash_rust::{const_xxh3, xxh3};

use super::{Kind, Value};

/// Text with its hash. As a constant it is also a pattern, which compares the hash first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Symbol<'a> {
    hash: u64,
    text: &'a str,
}

impl<'a> Symbol<'a> {
    pub const fn new(text: &'a str) -> Self {
        Self { hash: const_xxh3::xxh3_64(text.as_bytes()), text }
    }

    /// As `new`, but quicker at run time.
    pub(crate) fn of(text: &'a str) -> Self {
        Self { hash: xxh3::xxh3_64(text.as_bytes()), text }
    }

    #[inline(always)]
    pub(crate) fn text(self) -> &'a str {
        self.text
    }

    #[inline(always)]
    pub(crate) fn hash(self) -> u64 {
        self.hash
    }
}

/// A string constant as a [`Value`], with its hash computed at compile time.
#[macro_export]
#[doc(hidden)]
macro_rules! text {
    ($text:expr) => {
        $crate::generated::Value::Atom(const { &$crate::generated::Symbol::new($text) })
    };
}

/// Text that was made at run time. A short one, such as most names, needs no memory of its own.
#[derive(Debug)]
pub(crate) struct Str {
    text: CompactString,
    /// Zero until it is first needed.
    hash: Cell<u64>,
    /// The position and the serial of the agent that it was last found to name.
    agent: Cell<(u32, u32)>,
    pub characters: usize,
    /// The offsets of some of its characters, which let indexing skip those before them.
    pub marks: RefCell<thin_vec::ThinVec<usize>>,
}

impl Str {
    #[inline(always)]
    pub fn as_str(&self) -> &str {
        &self.text
    }

    #[inline]
    fn symbol(&self) -> Symbol<'_> {
        if self.hash.get() == 0 {
            self.hash.set(xxh3::xxh3_64(self.text.as_bytes()));
        }
        Symbol { hash: self.hash.get(), text: &self.text }
    }

    pub fn push(&mut self, more: &str) {
        self.text.push_str(more);
        self.characters += more.chars().count();
        self.hash.set(0);
        self.agent.take();
    }
}

static ASCII: [u8; 128] = {
    let (mut bytes, mut code) = ([0; 128], 0);
    while code < 128 {
        bytes[code] = code as u8;
        code += 1;
    }
    bytes
};

/// Strings of one ASCII character, so that a loop over text doesn't allocate.
static CHARACTERS: [Symbol; 128] = {
    let (mut symbols, mut code) = ([Symbol::new(""); 128], 0);
    while code < 128 {
        if let Ok(text) = str::from_utf8(std::slice::from_ref(&ASCII[code])) {
            symbols[code] = Symbol::new(text);
        }
        code += 1;
    }
    symbols
};

/// The source of what an agent does to its own bases.
pub(crate) const SELF: Value = crate::text!("self");

impl Value {
    /// The characters of a string.
    #[inline]
    pub(crate) fn as_str(&self) -> Option<&str> {
        match (self, self.kind()) {
            (Self::Atom(symbol), _) => Some(symbol.text),
            (_, Some(Kind::Str(text))) => Some(text.as_str()),
            _ => None,
        }
    }

    /// The name of any Prolog atom, which `true`, `false`, `none` and `[]` also are.
    #[inline(always)]
    pub(crate) fn as_symbol(&self) -> Option<Symbol<'_>> {
        Some(match self {
            Self::Atom(symbol) => **symbol,
            Self::True => const { Symbol::new("true") },
            Self::False => const { Symbol::new("false") },
            Self::None => const { Symbol::new("none") },
            Self::Nil => const { Symbol::new("[]") },
            _ if let Some(Kind::Str(text)) = self.kind() => text.symbol(),
            _ => return None,
        })
    }

    /// As `as_symbol`, for a value that is known to be a name.
    #[inline(always)]
    pub(crate) fn symbol(&self) -> Symbol<'_> {
        #[inline(never)]
        fn other(name: &Value) -> Symbol<'_> {
            name.as_symbol().unwrap_or(const { Symbol::new("") })
        }
        if let Self::Atom(symbol) = self { **symbol } else { other(self) }
    }

    #[inline(always)]
    pub(crate) fn named_agent(&self) -> Option<&Cell<(u32, u32)>> {
        if let Some(Kind::Str(text)) = self.kind() { Some(&text.agent) } else { None }
    }

    /// The hash of `symbol`.
    #[inline(always)]
    pub(crate) fn name_hash(&self) -> u64 {
        #[inline(never)]
        fn other(name: &Value) -> u64 {
            name.symbol().hash
        }
        if let Self::Atom(symbol) = self { symbol.hash } else { other(self) }
    }

    /// A text of a program's tables. Each is made an atom once, however often the program is loaded.
    pub(crate) fn of_program(text: &'static str) -> Self {
        static ATOMS: Mutex<Option<HashMap<&str, &Symbol>>> = Mutex::new(None);
        let mut atoms = ATOMS.lock().unwrap_or_else(PoisonError::into_inner);
        Self::Atom(
            atoms
                .get_or_insert_default()
                .entry(text)
                .or_insert_with(|| Box::leak(Box::new(Symbol::of(text)))),
        )
    }

    pub(crate) fn name(&self) -> &str {
        self.as_str().unwrap_or_else(|| self.symbol().text)
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::of_text(text.into())
    }
}

impl Value {
    fn of_text(text: CompactString) -> Self {
        Self::object(Kind::Str(Str {
            characters: if text.is_ascii() { text.len() } else { text.chars().count() },
            marks: RefCell::default(),
            text,
            hash: Cell::new(0),
            agent: Cell::default(),
        }))
    }
}

impl From<&str> for Value {
    #[inline]
    fn from(text: &str) -> Self {
        match text.as_bytes() {
            [code @ 0..128] => Self::Atom(&CHARACTERS[usize::from(*code)]),
            _ => Self::of_text(text.into()),
        }
    }
}

impl From<char> for Value {
    #[inline]
    fn from(character: char) -> Self {
        Self::from(&*character.encode_utf8(&mut [0; 4]))
    }
}
