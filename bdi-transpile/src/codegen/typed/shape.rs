//! The types of a typed form.

use bdi_syntax::ir::Type;
use proc_macro2::TokenStream;
use quote::quote;

/// The parts of the longest tuple, and the parameters of a function that general code calls.
pub const WIDEST: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    /// Only during inference.
    Unknown(usize),
    /// `none`, which is only ever a result.
    Nothing,
    Bool,
    Int,
    Float,
    /// A string constant.
    Text,
    /// What a `for` loop runs over.
    Items(Box<Shape>),
    Tuple(Vec<Shape>),
    List(Box<Shape>),
    Dict(Box<[Shape; 2]>),
}

impl Shape {
    pub fn list(self) -> Self {
        Self::List(self.into())
    }

    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Items(item) | Self::List(item) => std::slice::from_ref(item),
            Self::Tuple(parts) => parts,
            Self::Dict(parts) => &**parts,
            _ => &[],
        }
    }

    pub fn parts_mut(&mut self) -> &mut [Self] {
        match self {
            Self::Items(item) | Self::List(item) => std::slice::from_mut(item),
            Self::Tuple(parts) => parts,
            Self::Dict(parts) => &mut **parts,
            _ => &mut [],
        }
    }

    /// Whether it or any shape inside it passes a test.
    pub fn has(&self, test: fn(&Self) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.has(test))
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Int | Self::Float)
    }

    pub fn is_copy(&self) -> bool {
        !self.has(|part| matches!(part, Self::List(_) | Self::Dict(_)))
    }

    /// Whether Rust's `==` and hash mean what the language's do, for which a tuple equals itself
    /// even if it holds a NaN.
    pub fn is_key(&self) -> bool {
        self.is_copy() && !self.has(|part| *part == Self::Float)
    }

    pub fn has_equality(&self) -> bool {
        *self == Self::Float || self.is_key()
    }

    pub fn has_order(&self) -> bool {
        match self {
            Self::Tuple(parts) => parts.iter().all(Self::has_equality),
            _ => self.has_equality(),
        }
    }

    /// What the code for statements takes it for. That code never converts a `Cursor`.
    pub fn as_type(&self) -> Type {
        match self {
            Self::Bool => Type::Bool,
            Self::Int => Type::Int,
            Self::Float => Type::Float,
            _ => Type::Cursor,
        }
    }

    pub fn rust(&self) -> TokenStream {
        let parts = self.parts().iter().map(Self::rust);
        match self {
            Self::Bool => quote!(bool),
            Self::Int => quote!(i64),
            Self::Float => quote!(f64),
            Self::Text => quote!(&'static str),
            Self::List(_) => quote!(rt::typed::List<#(#parts),*>),
            Self::Dict(_) => quote!(rt::typed::Dict<#(#parts),*>),
            _ => quote!((#(#parts),*)),
        }
    }
}
