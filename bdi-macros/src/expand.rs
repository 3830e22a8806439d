//! From the macro's input to the compiler, and from its result to Rust items.

use std::env;
use std::path::{Path, PathBuf};

use bdi_syntax::Sources;
use bdi_syntax::{Compilation, Options, compile_path, compile_sources};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::LitStr;

use crate::layout::{self, Layout};

pub fn bdi(input: TokenStream) -> TokenStream {
    let tokens: Vec<_> = input.clone().into_iter().collect();
    let string = |token: &TokenTree| syn::parse2::<LitStr>(token.clone().into()).ok();
    match tokens.as_slice() {
        [form, ..] if language(form).is_some() => other_languages(form.span(), &tokens),
        [TokenTree::Ident(form), path] if let Some(path) = string(path) => match form
            .to_string()
            .as_str()
        {
            "include" | "build" if is_build_script() => quote! {
                ::bdi_transpile::Builder::new(#path).build().unwrap_or_else(|error| {
                    ::std::eprintln!("{error}");
                    ::std::process::exit(1)
                })
            },
            "include" => include(&path),
            "build" => error(
                (form.span(), form.span()),
                "`build` belongs in build.rs; here, write `include`",
            ),
            _ => error((form.span(), form.span()), "expected `include` or `build` before a path"),
        },
        [source] if let Some(source) = string(source) => expansion(
            &compile(&layout::of_string(&source.value(), layout::start_of(source.span()).line)),
            Places::Literals(vec![source.span()]),
            input,
        ),
        _ => match Layout::of(input.clone(), layout::start_of(Span::call_site()).line) {
            Some(layout) => expansion(&compile(&layout.text), Places::Tokens(layout), input),
            None => placeholder(input),
        },
    }
}

fn is_build_script() -> bool {
    env::var("CARGO_CRATE_NAME").is_ok_and(|name| name.starts_with("build_script_"))
}

fn compile(text: &str) -> Compilation {
    let mut sources = Sources::default();
    let file = proc_macro::is_available().then(|| proc_macro::Span::call_site().file());
    sources.add(file.unwrap_or_default(), text);
    compile_sources(sources, &Options::default())
}

/// The extension of the files of a language, which is also the word for it here.
fn language(token: &TokenTree) -> Option<&'static str> {
    ["asl", "2apl", "3apl"].into_iter().find(|word| token.to_string() == *word)
}

/// `asl name "source" name "source" 2apl name "source" ...`
fn other_languages(form: Span, tokens: &[TokenTree]) -> TokenStream {
    let tokens: Vec<_> =
        tokens.iter().filter(|token| !matches!(token, TokenTree::Punct(_))).collect();
    let (mut sources, mut literals) = (Sources::default(), Vec::new());
    let (mut rest, mut extension) = (tokens.as_slice(), "");
    loop {
        rest = match rest {
            [TokenTree::Ident(name), source, rest @ ..]
                if !extension.is_empty()
                    && let Ok(source) = syn::parse2::<LitStr>((*source).clone().into()) =>
            {
                sources.add(
                    format!("{name}.{extension}"),
                    &layout::of_string(&source.value(), layout::start_of(source.span()).line),
                );
                literals.push(source.span());
                rest
            }
            [word, rest @ ..]
                if !rest.is_empty()
                    && let Some(next) = language(word) =>
            {
                extension = next;
                rest
            }
            [] => break,
            _ => {
                return error(
                    (form, form),
                    "expected the name of each agent, and then its source as a string",
                );
            }
        };
    }
    expansion(
        &compile_sources(sources, &Options::default()),
        Places::Literals(literals),
        TokenStream::new(),
    )
}

fn include(path: &LitStr) -> TokenStream {
    let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let compilation = compile_path(&root.join(path.value()), &Options::default());
    // Including a file is the one stable way to make rustc depend on it.
    let inputs = compilation.sources.files().iter().map(|file| Path::to_string_lossy(&file.path));
    let items = expansion(&compilation, Places::Literals(vec![path.span()]), TokenStream::new());
    quote!(#(const _: &[u8] = ::core::include_bytes!(#inputs);)* #items)
}

/// Where diagnostics are shown.
enum Places {
    Tokens(Layout),
    /// On the string for their source, or else on the first, each with its own excerpt.
    Literals(Vec<Span>),
}

fn expansion(compilation: &Compilation, places: Places, input: TokenStream) -> TokenStream {
    let code = compilation
        .program
        .as_ref()
        .map(|program| bdi_transpile::generate(program, &compilation.sources).single_file());
    if let Some(code) = code.as_ref().filter(|_| is_build_script()) {
        let warnings = bdi_transpile::warnings(compilation);
        return quote!({
            ::std::println!("cargo::rerun-if-changed=build.rs");
            #(::std::println!("cargo::warning={}", #warnings);)*
            let folder = ::std::env::var_os("OUT_DIR").expect("cargo gives a build script OUT_DIR");
            ::std::fs::write(::std::path::Path::new(&folder).join("agents.rs"), #code).expect("OUT_DIR is writable");
        });
    }
    let diagnostics = compilation
        .diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.severity != bdi_syntax::Severity::Note)
        .map(|diagnostic| {
            let (spans, message) = match &places {
                Places::Tokens(layout) => {
                    let spans = diagnostic.span.and_then(|span| layout.spans(span.start..span.end));
                    (spans.unwrap_or((Span::call_site(), Span::call_site())), diagnostic.summary())
                }
                Places::Literals(strings) => {
                    let files = compilation.sources.files();
                    let file = diagnostic
                        .span
                        .map_or(1, |span| files.partition_point(|file| file.start <= span.start));
                    let span = strings.get(file - 1).unwrap_or(&strings[0]);
                    let rendered = diagnostic.render(&compilation.sources, false);
                    (
                        (*span, *span),
                        rendered.split_once(": ").map_or("", |(_, message)| message).to_owned(),
                    )
                }
            };
            if diagnostic.is_error() { error(spans, &message) } else { warning(spans.0, &message) }
        });
    let items = code.map_or_else(|| placeholder(input), |code| module(&code));
    quote!(#(#diagnostics)* #items)
}

fn module(code: &str) -> TokenStream {
    let code: TokenStream = code.parse().unwrap_or_default();
    quote! {
        #[allow(dead_code)]
        mod bdi_program { #code }
        #[allow(unused_imports)]
        pub use bdi_program::*;
    }
}

/// The names that the expansion would define, so that code which uses them shows no errors.
fn placeholder(input: TokenStream) -> TokenStream {
    if is_build_script() {
        return TokenStream::new();
    }
    let natives = compile(&layout::native_libraries(input));
    let natives = natives
        .program
        .as_ref()
        .map(|program| module(&bdi_transpile::generate(program, &natives.sources).single_file()));
    quote! {
        #natives
        /// The compiled agents.
        #[allow(dead_code)]
        pub fn program() -> ::bdi_rt::Program {
            ::core::panic!("the tokens of `bdi!` had no positions; give it the source as a string")
        }
    }
}

/// rustc underlines from the first token of the call to its last.
fn error((first, last): (Span, Span), message: &str) -> TokenStream {
    let (name, arguments) =
        (quote_spanned!(first=> ::core::compile_error!), quote_spanned!(last=> { #message }));
    quote!(#name #arguments)
}

/// A stable macro can't warn, but the use of something deprecated does.
fn warning(span: Span, message: &str) -> TokenStream {
    let usage = quote_spanned!(span=> BDI_WARNING);
    quote!(const _: () = { #[deprecated(note = #message)] const BDI_WARNING: () = (); #usage };)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tokens_without_positions_give_the_names_and_no_error() {
        let expanded = bdi(quote!(native library web: action fetch(address) title() agent A: plans: +o go: print(web.fetch(1)))).to_string();
        assert!(!expanded.contains("compile_error"), "{expanded}");
        assert!(
            ["fn program", "const FETCH : :: bdi_rt :: NativeAction < 1 >", "const TITLE"]
                .iter()
                .all(|name| expanded.contains(name)),
            "{expanded}"
        );
    }
}
