//! The functions, methods and standard libraries that `.bdi` code can call.
//!
//! [`for_each_builtin!`](crate::for_each_builtin) is the one list. The compiler reads signatures
//! from it and the runtime reads entry points, so a function that is missing fails to compile.

use crate::ir::Type;

/// Calls a macro with every built-in, as `module { "name" => rust_fn(min, max) -> Type use; }`.
///
/// `use` is `pure` for a function of its arguments alone, `reads` for one that is handed the
/// running agent, and `acts` for one that a context may not call.
#[macro_export]
macro_rules! for_each_builtin {
    ($then:ident) => {
        $then! {
            functions {
                "print" => print(0, MANY) -> Value reads;
                "len" => len(1, 1) -> Int pure;
                "range" => range(1, 3) -> Value pure;
                "str" => str(0, 1) -> Value pure;
                "repr" => repr(1, 1) -> Value pure;
                "format" => format(1, 2) -> Value pure;
                "int" => int(0, 2) -> Value pure;
                "float" => float(0, 1) -> Float pure;
                "bool" => bool(0, 1) -> Bool pure;
                "list" => list(0, 1) -> Value pure;
                "tuple" => tuple(0, 1) -> Value pure;
                "dict" => dict(0, 1) -> Value pure;
                "abs" => abs(1, 1) -> Value pure;
                "min" => min(1, MANY) -> Value pure;
                "max" => max(1, MANY) -> Value pure;
                "sum" => sum(1, 2) -> Value pure;
                "round" => round(1, 2) -> Value pure;
                "pow" => pow(2, 3) -> Value pure;
                "divmod" => divmod(2, 2) -> Value pure;
                "ord" => ord(1, 1) -> Int pure;
                "chr" => chr(1, 1) -> Value pure;
                "sorted" => sorted(1, 1) -> Value pure;
                "reversed" => reversed(1, 1) -> Value pure;
                "enumerate" => enumerate(1, 2) -> Value pure;
                "zip" => zip(0, MANY) -> Value pure;
                "any" => any(1, 1) -> Bool pure;
                "all" => all(1, 1) -> Bool pure;
                "agents" => agents(0, 1) -> Value reads;
                "spawn" => spawn(1, 2) -> Value acts;
                "kill" => kill(1, 1) -> Value acts;
                "stop" => stop(0, 0) -> Value acts;
            }
            keywords {
                "print" => print_with(2, MANY) -> Value reads;
                "format" => format_with(2, MANY) -> Value pure;
                "sorted" => sorted_by(3, 3) -> Value pure;
                "sort" => sort_by(3, 3) -> Value pure;
                "min" => min_by(2, 3) -> Value pure;
                "max" => max_by(2, 3) -> Value pure;
            }
            methods {
                "append" => append(2, 2) -> Value pure;
                "extend" => extend(2, 2) -> Value pure;
                "insert" => insert(3, 3) -> Value pure;
                "remove" => remove(2, 2) -> Value pure;
                "pop" => pop(1, 3) -> Value pure;
                "clear" => clear(1, 1) -> Value pure;
                "copy" => copy(1, 1) -> Value pure;
                "index" => index(2, 4) -> Int pure;
                "count" => count(2, 2) -> Int pure;
                "sort" => sort(1, 1) -> Value pure;
                "reverse" => reverse(1, 1) -> Value pure;
                "get" => get(2, 3) -> Value pure;
                "keys" => keys(1, 1) -> Value pure;
                "values" => values(1, 1) -> Value pure;
                "items" => items(1, 1) -> Value pure;
                "setdefault" => setdefault(2, 3) -> Value pure;
                "update" => update(2, 2) -> Value pure;
                "popitem" => popitem(1, 1) -> Value pure;
            }
            strings {
                "upper" => upper(1, 1) -> Value pure;
                "lower" => lower(1, 1) -> Value pure;
                "capitalize" => capitalize(1, 1) -> Value pure;
                "title" => title(1, 1) -> Value pure;
                "swapcase" => swapcase(1, 1) -> Value pure;
                "strip" => strip(1, 2) -> Value pure;
                "lstrip" => lstrip(1, 2) -> Value pure;
                "rstrip" => rstrip(1, 2) -> Value pure;
                "split" => split(1, 3) -> Value pure;
                "rsplit" => rsplit(1, 3) -> Value pure;
                "splitlines" => splitlines(1, 1) -> Value pure;
                "partition" => partition(2, 2) -> Value pure;
                "join" => join(2, 2) -> Value pure;
                "replace" => replace(3, 4) -> Value pure;
                "find" => find(2, 4) -> Int pure;
                "rfind" => rfind(2, 4) -> Int pure;
                "startswith" => startswith(2, 2) -> Bool pure;
                "endswith" => endswith(2, 2) -> Bool pure;
                "removeprefix" => removeprefix(2, 2) -> Value pure;
                "removesuffix" => removesuffix(2, 2) -> Value pure;
                "isdigit" => isdigit(1, 1) -> Bool pure;
                "isalpha" => isalpha(1, 1) -> Bool pure;
                "isalnum" => isalnum(1, 1) -> Bool pure;
                "isspace" => isspace(1, 1) -> Bool pure;
                "isupper" => isupper(1, 1) -> Bool pure;
                "islower" => islower(1, 1) -> Bool pure;
                "ljust" => ljust(2, 3) -> Value pure;
                "rjust" => rjust(2, 3) -> Value pure;
                "center" => center(2, 3) -> Value pure;
                "zfill" => zfill(2, 2) -> Value pure;
                "format" => format(1, MANY) -> Value pure;
            }
            math {
                "sqrt" => sqrt(1, 1) -> Float pure;
                "raiz_quadrada" => sqrt(1, 1) -> Float pure;
                "pow" => pow(2, 2) -> Float pure;
                "potenciacao" => potenciacao(2, 2) -> Value pure;
                "multiply" => multiply(2, 2) -> Value pure;
                "floor" => floor(1, 1) -> Value pure;
                "ceil" => ceil(1, 1) -> Value pure;
                "trunc" => trunc(1, 1) -> Value pure;
                "fabs" => fabs(1, 1) -> Float pure;
                "fmod" => fmod(2, 2) -> Float pure;
                "copysign" => copysign(2, 2) -> Float pure;
                "exp" => exp(1, 1) -> Float pure;
                "log" => log(1, 2) -> Float pure;
                "log2" => log2(1, 1) -> Float pure;
                "log10" => log10(1, 1) -> Float pure;
                "sin" => sin(1, 1) -> Float pure;
                "cos" => cos(1, 1) -> Float pure;
                "tan" => tan(1, 1) -> Float pure;
                "asin" => asin(1, 1) -> Float pure;
                "acos" => acos(1, 1) -> Float pure;
                "atan" => atan(1, 1) -> Float pure;
                "atan2" => atan2(2, 2) -> Float pure;
                "sinh" => sinh(1, 1) -> Float pure;
                "cosh" => cosh(1, 1) -> Float pure;
                "tanh" => tanh(1, 1) -> Float pure;
                "hypot" => hypot(0, MANY) -> Float pure;
                "dist" => dist(2, 2) -> Float pure;
                "degrees" => degrees(1, 1) -> Float pure;
                "radians" => radians(1, 1) -> Float pure;
                "isnan" => isnan(1, 1) -> Bool pure;
                "isinf" => isinf(1, 1) -> Bool pure;
                "isfinite" => isfinite(1, 1) -> Bool pure;
                "isclose" => isclose(2, 2) -> Bool pure;
                "gcd" => gcd(0, MANY) -> Value pure;
                "lcm" => lcm(0, MANY) -> Value pure;
                "isqrt" => isqrt(1, 1) -> Value pure;
                "factorial" => factorial(1, 1) -> Value pure;
                "comb" => comb(2, 2) -> Value pure;
                "prod" => prod(1, 1) -> Value pure;
            }
            random {
                "random" => random(0, 0) -> Float reads;
                "uniform" => uniform(2, 2) -> Float reads;
                "gauss" => gauss(2, 2) -> Float reads;
                "randint" => randint(2, 2) -> Int reads;
                "randrange" => randrange(1, 3) -> Int reads;
                "choice" => choice(1, 1) -> Value reads;
                "shuffle" => shuffle(1, 1) -> Value reads;
                "sample" => sample(2, 2) -> Value reads;
                "seed" => seed(1, 1) -> Value reads;
            }
            time {
                "time" => time(0, 0) -> Float reads;
                "monotonic" => monotonic(0, 0) -> Float reads;
                "perf_counter" => monotonic(0, 0) -> Float reads;
            }
            gui {
                "grid" => grid(2, 2) -> Value reads;
                "cell" => cell(2, 4) -> Value reads;
                "label" => label(1, 2) -> Value reads;
            }
            json {
                "dumps" => dumps(1, 2) -> Value pure;
                "loads" => loads(1, 1) -> Value pure;
            }
        }
    };
}

/// The `max` of a built-in that takes any number of arguments.
pub const MANY: usize = usize::MAX;

#[derive(Debug, PartialEq, Eq)]
pub struct Builtin {
    /// The runtime module that holds the function.
    pub module: &'static str,
    pub name: &'static str,
    pub rust_name: &'static str,
    /// A method's receiver counts as its first argument.
    pub min: usize,
    pub max: usize,
    pub returns: Type,
    pub access: Access,
}

/// What a built-in needs beyond its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Pure,
    Reads,
    Acts,
}

macro_rules! signatures {
    ($($module:ident { $($name:literal => $rust:ident($min:expr, $max:expr) -> $returns:ident $access:ident;)* })*) => {
        pub static ALL: &[Builtin] = &[$($(Builtin {
            module: stringify!($module),
            name: $name,
            rust_name: stringify!($rust),
            min: $min,
            max: $max,
            returns: Type::$returns,
            access: signatures!(@$access),
        },)*)*];
    };
    (@pure) => { Access::Pure };
    (@reads) => { Access::Reads };
    (@acts) => { Access::Acts };
}
for_each_builtin!(signatures);

/// The position of a built-in in the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BuiltinId(pub usize);

impl BuiltinId {
    pub fn get(self) -> &'static Builtin {
        &ALL[self.0]
    }

    pub fn is(self, module: &str, name: &str) -> bool {
        self.get().module == module && self.get().name == name
    }
}

impl Builtin {
    pub fn is_method(&self) -> bool {
        matches!(self.module, "methods" | "strings")
    }

    /// The message for a call with `given` arguments, unless that number is right.
    pub fn arity_error(&self, given: usize) -> Option<String> {
        let receiver = usize::from(self.is_method());
        let max = if self.max == MANY { MANY } else { self.max - receiver };
        arity_error(self.name, self.min - receiver, max, given - receiver)
    }
}

/// The message for a call of `name` with `given` arguments, unless that number is in range.
pub fn arity_error(name: &str, min: usize, max: usize, given: usize) -> Option<String> {
    let takes = match max {
        _ if (min..=max).contains(&given) => return None,
        MANY => format!("at least {}", crate::counted(min, "argument")),
        _ if min == max => crate::counted(min, "argument"),
        _ => format!("{min} to {max} arguments"),
    };
    Some(format!("`{name}` takes {takes}, but the call gives {given}"))
}

pub fn find(module: &str, name: &str) -> Option<BuiltinId> {
    ALL.iter().position(|builtin| builtin.name == name && builtin.module == module).map(BuiltinId)
}

pub fn function(name: &str) -> Option<BuiltinId> {
    find("functions", name)
}

pub fn method(name: &str) -> Option<BuiltinId> {
    find("methods", name).or_else(|| find("strings", name))
}

pub fn names(module: &str) -> impl Iterator<Item = &'static str> {
    ALL.iter().filter(move |builtin| builtin.module == module).map(|builtin| builtin.name)
}

/// Each name that `import` accepts, with the module that it finds.
pub const STANDARD_LIBRARIES: &[(&str, &str)] = &[
    ("math", "math"),
    ("matematica", "math"),
    ("random", "random"),
    ("time", "time"),
    ("json", "json"),
    ("gui", "gui"),
];

pub fn standard_library(name: &str) -> Option<&'static str> {
    STANDARD_LIBRARIES.iter().find(|(alias, _)| *alias == name).map(|(_, module)| *module)
}

/// A constant of a standard library.
pub fn constant(module: &str, name: &str) -> Option<f64> {
    match (module, name) {
        ("math", "pi") => Some(std::f64::consts::PI),
        ("math", "tau") => Some(std::f64::consts::TAU),
        ("math", "e") => Some(std::f64::consts::E),
        ("math", "inf") => Some(f64::INFINITY),
        ("math", "nan") => Some(f64::NAN),
        _ => None,
    }
}
