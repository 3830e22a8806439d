//! Finds agent types and libraries by name.

use crate::builtins;
use crate::diagnostic::Diagnostic;
use crate::ir::{FunctionId, Interface, Namespace};
use crate::source::Span;

/// The file from which names are looked up.
#[derive(Clone, Debug, Default)]
pub struct Viewpoint {
    pub module: String,
    pub imports: Vec<String>,
}

/// What a name before a dot can hold: libraries, agent types, or both if it names a file.
#[derive(Clone, Debug, Default)]
pub struct Module {
    pub libraries: Vec<usize>,
    pub agents: Vec<usize>,
    pub standard: Option<&'static str>,
}

impl Viewpoint {
    /// Prefers this file, then the files it imports, then a name that is unique.
    fn nearest(
        &self,
        all: &[Namespace],
        named: &[usize],
        name: &str,
        span: Span,
    ) -> Result<Option<usize>, Diagnostic> {
        let distance = |module: &String| {
            u8::from(*module != self.module) * (2 - u8::from(self.imports.contains(module)))
        };
        let named = || named.iter().copied();
        let least = named().map(|index| distance(&all[index].module)).min();
        let nearest: Vec<_> =
            named().filter(|&index| Some(distance(&all[index].module)) == least).collect();
        match nearest.as_slice() {
            [first, second, ..] if all[*first].module != all[*second].module => {
                let (first, second) = (&all[*first].module, &all[*second].module);
                let error = Diagnostic::error(
                    span,
                    format!("`{name}` is declared in both {first}.bdi and {second}.bdi"),
                );
                Err(error.with_help(format!("say which, as in `{first}.{name}`")))
            }
            _ => Ok(nearest.first().copied()),
        }
    }

    pub fn agent_type(
        &self,
        interface: &Interface,
        name: &str,
        span: Span,
    ) -> Result<Option<usize>, Diagnostic> {
        self.nearest(&interface.agents, interface.index().types.get(name), name, span)
    }

    pub fn module(
        &self,
        interface: &Interface,
        name: &str,
        span: Span,
    ) -> Result<Option<Module>, Diagnostic> {
        let libraries = |is_meant: fn(&Namespace, &str) -> bool| -> Vec<_> {
            let all = interface.libraries.iter().enumerate();
            all.filter(|(_, library)| is_meant(library, name)).map(|(index, _)| index).collect()
        };
        let named = libraries(|library, name| library.name == name);
        let mut module = Module {
            libraries: libraries(|library, name| library.module == name),
            agents: interface.index().modules.get(name).to_vec(),
            standard: None,
        };
        if let Some(library) = self.nearest(&interface.libraries, &named, name, span)? {
            module.libraries.insert(0, library);
        }
        if module.libraries.is_empty() {
            module.standard = builtins::standard_library(name);
        }
        Ok((!module.libraries.is_empty() || !module.agents.is_empty() || module.standard.is_some())
            .then_some(module))
    }
}

impl Module {
    pub fn function(&self, interface: &Interface, name: &str) -> Option<FunctionId> {
        self.libraries
            .iter()
            .find_map(|&library| interface.libraries[library].functions.get(name).copied())
    }

    pub fn agent_type(&self, interface: &Interface, name: &str) -> Option<usize> {
        let named = interface.index().types.get(name).iter();
        named.copied().find(|agent| self.agents.binary_search(agent).is_ok())
    }

    /// The library that `file.library` names.
    pub fn library(&self, interface: &Interface, name: &str) -> Option<Module> {
        let library =
            self.libraries.iter().find(|&&library| interface.libraries[library].name == name)?;
        Some(Module { libraries: vec![*library], ..Module::default() })
    }

    pub fn member_names<'a>(&self, interface: &'a Interface) -> Vec<&'a str> {
        let functions = self
            .libraries
            .iter()
            .flat_map(|&library| interface.libraries[library].functions.keys());
        let agents = self.agents.iter().map(|&agent| &interface.agents[agent].name);
        let mut names: Vec<&str> = functions.chain(agents).map(String::as_str).collect();
        for name in self.standard.into_iter().flat_map(builtins::names) {
            names.push(name);
        }
        names
    }
}

/// Every name that `import` accepts.
pub fn names(interface: &Interface) -> Vec<&str> {
    let libraries = interface.libraries.iter().flat_map(|library| [&library.name, &library.module]);
    let declared =
        libraries.chain(interface.agents.iter().map(|agent| &agent.module)).map(String::as_str);
    declared.chain(builtins::STANDARD_LIBRARIES.iter().map(|(name, _)| *name)).collect()
}
