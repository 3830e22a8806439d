//! Agents written inside Rust. They call a Rust function, and an action that another thread finishes.

use bdi_macros::bdi;
use bdi_rt::{Data, Options, Reply, System};

bdi! {
    native library text:
        words(sentence)
        action is_palindrome(sentence)

    agent Editor:
        plans:
            +o check(Sentence):
                report = f "\"{Sentence}\" has {text.words(Sentence)} words"
                if text.is_palindrome(Sentence):
                    report += ", and is a palindrome"
                print(report)
                +b checked(Sentence)
}

fn main() -> Result<(), bdi_rt::Error> {
    let mut system = System::new(program(), Options::default());
    system.define(native::text::WORDS, |sentence: String| sentence.split_whitespace().count());
    system.define_action(native::text::IS_PALINDROME, |sentence: String, reply: Reply| {
        std::thread::spawn(move || reply.finish(sentence.chars().eq(sentence.chars().rev())));
    });
    for sentence in ["ab ba", "not quite"] {
        system.add_objective("Editor", Data::term("check", [sentence]))?;
    }
    system.run();
    println!("checked: {:?}", system.query::<String>("Editor", "checked(Sentence)")?);
    Ok(())
}
