//! The [`bdi!`] macro.
#![forbid(unsafe_code)]
#![warn(clippy::unwrap_used)]

mod expand;
mod layout;

/// Compiles BDI agents. It defines `fn program()`, and a module `native` for any native libraries.
///
/// ```
/// bdi_macros::bdi! {
///     agent Greeter:
///         objectives:
///             greet("world")
///         plans:
///             +o greet(Name):
///                 print(f "hello, {Name}")
/// }
///
/// let mut system = bdi_rt::System::new(program(), Default::default());
/// let output = system.capture_output();
/// system.run();
/// assert_eq!(output.take(), "[Greeter] hello, world\n");
/// ```
///
/// | form | source |
/// | --- | --- |
/// | `bdi! { agent ... }` | the tokens, laid out as they are in the file |
/// | `bdi!(r#"..."#)` | the string, less its common indentation |
/// | `bdi!(asl bob r#"..."#, ann r#"..."#)` | AgentSpeak: an agent for each name. One can include another as `"bob.asl"` |
/// | `bdi!(2apl bob r#"..."#, 3apl ann r#"..."#)` | the same for 2APL and 3APL. A word for a language holds until the next |
/// | `bdi!(include "src/agents")` | a folder or a file, from the crate's root. A change to a file rebuilds the crate; a file that is only added doesn't |
/// | `bdi!(build "src/agents")` | the same, as a statement of build.rs. It needs `bdi-transpile` as a build dependency |
///
/// In build.rs every form writes to `OUT_DIR`, for `bdi_rt::include_agents!()`.
///
/// The first form passes through Rust's lexer, which refuses some of the language:
///
/// | instead of | write |
/// | --- | --- |
/// | `'a(b)'` | `"a(b)"` |
/// | `\+ p`, `X \= Y`, `X \== Y`, `X =\= Y` | `not p`, `not X = Y`, `not X == Y`, `not X =:= Y` |
/// | `f"{x}"` | `f "{x}"` |
/// | `# comment` | `// comment` |
#[proc_macro]
pub fn bdi(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand::bdi(input.into()).into()
}
