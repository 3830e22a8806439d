//! The Prolog predicates that rules may call. Any other name is a belief.
//!
//! The list leaves out everything that reaches files, processes, modules or `halt`.

/// A Scryer library, and its predicates written as `name/arity`.
pub struct Library {
    pub name: &'static str,
    predicates: &'static str,
}

/// Available without `use_module`.
pub const PRELUDE: &[Library] = &[
    Library {
        name: "builtins",
        predicates: ",/2 ;/2 ->/2 \\+/1 not/1 !/0 true/0 fail/0 false/0 call/1 call/2 call/3 call/4 \
            call/5 call/6 call/7 call/8 once/1 repeat/0 catch/3 throw/1 findall/3 findall/4 bagof/3 \
            setof/3 ^/2 =/2 \\=/2 ==/2 \\==/2 @</2 @>/2 @=</2 @>=/2 compare/3 is/2 =:=/2 =\\=/2 </2 \
            >/2 =</2 >=/2 var/1 nonvar/1 atom/1 number/1 integer/1 float/1 atomic/1 compound/1 \
            callable/1 ground/1 acyclic_term/1 functor/3 arg/3 =../2 copy_term/2 term_variables/2 \
            subsumes_term/2 unify_with_occurs_check/2 sort/2 keysort/2 atom_length/2 atom_concat/3 \
            sub_atom/5 atom_chars/2 atom_codes/2 char_code/2 number_chars/2 number_codes/2 \
            asserta/1 assertz/1 retract/1 retractall/1 abolish/1 clause/2 current_predicate/1 \
            current_op/3 current_prolog_flag/2 write/1 writeq/1 write_canonical/1 write_term/2 \
            put_char/1 nl/0",
    },
    Library {
        name: "lists",
        predicates: "member/2 memberchk/2 select/3 append/2 append/3 reverse/2 length/2 same_length/2 \
            nth0/3 nth0/4 nth1/3 nth1/4 sum_list/2 list_max/2 list_min/2 list_to_set/2 transpose/2 \
            permutation/2 maplist/2 maplist/3 maplist/4 maplist/5 foldl/4 foldl/5",
    },
    Library { name: "between", predicates: "between/3 numlist/2 numlist/3 gen_int/1 gen_nat/1" },
    Library { name: "iso_ext", predicates: "forall/2 succ/2 call_nth/2 countall/2" },
];

/// Available to an agent that says `:- use_module(library(name)).`
pub const OPTIONAL: &[Library] = &[
    Library {
        name: "clpz",
        predicates: "#>/2 #</2 #>=/2 #=</2 #=/2 #\\=/2 #\\/1 #<==>/2 #==>/2 #<==/2 #\\//2 #\\/2 \
            #/\\/2 in/2 ins/2 all_different/1 all_distinct/1 nvalue/2 sum/3 scalar_product/4 \
            tuples_in/2 labeling/2 label/1 indomain/1 lex_chain/1 serialized/2 global_cardinality/2 \
            global_cardinality/3 circuit/1 cumulative/1 cumulative/2 disjoint2/1 element/3 \
            automaton/3 automaton/8 zcompare/3 chain/2 fd_var/1 fd_inf/2 fd_sup/2 fd_size/2 fd_dom/2",
    },
    Library { name: "clpb", predicates: "sat/1 taut/2 labeling/1 sat_count/2 weighted_maximum/3" },
    Library { name: "dif", predicates: "dif/2" },
    Library { name: "freeze", predicates: "freeze/2" },
    Library { name: "when", predicates: "when/2" },
    Library {
        name: "pairs",
        predicates: "pairs_keys_values/3 pairs_keys/2 pairs_values/2 group_pairs_by_key/2 map_list_to_pairs/3",
    },
    Library {
        name: "ordsets",
        predicates: "is_ordset/1 list_to_ord_set/2 ord_add_element/3 ord_del_element/3 ord_selectchk/3 \
            ord_intersect/2 ord_intersect/3 ord_intersection/2 ord_intersection/3 ord_intersection/4 \
            ord_disjoint/2 ord_subtract/3 ord_union/2 ord_union/3 ord_union/4 ord_subset/2 \
            ord_empty/1 ord_memberchk/2 ord_symdiff/3 ord_seteq/2",
    },
    Library {
        name: "assoc",
        predicates: "empty_assoc/1 is_assoc/1 assoc_to_list/2 assoc_to_keys/2 assoc_to_values/2 \
            gen_assoc/3 get_assoc/3 get_assoc/5 list_to_assoc/2 map_assoc/2 map_assoc/3 max_assoc/3 \
            min_assoc/3 ord_list_to_assoc/2 put_assoc/4 del_assoc/4 del_min_assoc/4 del_max_assoc/4",
    },
    Library {
        name: "ugraphs",
        predicates: "add_edges/3 add_vertices/3 complement/2 compose/3 del_edges/3 del_vertices/3 \
            edges/2 neighbors/3 neighbours/3 reachable/3 top_sort/2 top_sort/3 transitive_closure/2 \
            transpose_ugraph/2 vertices/2 vertices_edges_to_ugraph/3 ugraph_union/3 connect_ugraph/3",
    },
    Library {
        name: "queues",
        predicates: "queue/1 queue/2 queue_head/3 queue_head_list/3 queue_last/3 queue_last_list/3 \
            list_queue/2 queue_length/2",
    },
    Library { name: "arithmetic", predicates: "expmod/4 lcm/3 lsb/2 msb/2 popcount/2" },
    Library { name: "error", predicates: "must_be/2 can_be/2 domain_error/2 type_error/2" },
    Library { name: "terms", predicates: "numbervars/3" },
];

/// Among an agent type's libraries: its `is` and its comparisons know only one kind of number.
/// No directive can name it.
pub const ONE_NUMBER: &str = "one_number";

/// ISO predicates that are left out on purpose. A rule that calls one is told so.
pub const WITHHELD: Library = Library {
    name: "withheld",
    predicates: "halt/0 halt/1 open/3 open/4 close/1 close/2 read/1 read/2 read_term/2 read_term/3 \
        get_char/1 get_char/2 set_input/1 set_output/1 consult/1 use_module/1 op/3 set_prolog_flag/2",
};

impl Library {
    pub fn predicates(&self) -> impl Iterator<Item = (&'static str, usize)> + use<> {
        self.predicates.split_whitespace().filter_map(|indicator| {
            let (name, arity) = indicator.rsplit_once('/')?;
            Some((name, arity.parse().ok()?))
        })
    }

    pub fn defines(&self, name: &str, arity: usize) -> bool {
        self.predicates().any(|predicate| predicate == (name, arity))
    }
}

pub fn optional_library(name: &str) -> Option<&'static Library> {
    OPTIONAL.iter().find(|library| library.name == name)
}

pub fn in_prelude(name: &str, arity: usize) -> bool {
    use std::collections::HashSet;
    use std::sync::LazyLock;
    static ALL: LazyLock<HashSet<(&str, usize)>> =
        LazyLock::new(|| PRELUDE.iter().flat_map(Library::predicates).collect());
    ALL.contains(&(name, arity))
}

/// Control constructs, unification and arithmetic, which a program can't redefine.
pub fn is_reserved(name: &str, arity: usize) -> bool {
    let symbolic = name.chars().all(super::operators::is_symbol_char);
    let control = matches!(name, "," | ";" | "!" | "not" | "is" | "true" | "false" | "fail");
    (symbolic || control) && in_prelude(name, arity)
}

/// The arguments of a built-in that are called as goals: the position of each, and how many
/// arguments the call adds to it.
pub fn goal_arguments(name: &str, arity: usize) -> Vec<(usize, usize)> {
    match (name, arity) {
        ("," | ";" | "->" | "forall", 2) => vec![(0, 0), (1, 0)],
        ("\\+" | "not" | "once", 1) | ("call_nth" | "countall", 2) => vec![(0, 0)],
        ("catch", 3) => vec![(0, 0), (2, 0)],
        ("findall", 3 | 4) | ("bagof" | "setof", 3) | ("^" | "freeze" | "when", 2) => vec![(1, 0)],
        ("call", 1..=8) | ("maplist", 2..=5) | ("foldl", 4 | 5) => vec![(0, arity - 1)],
        ("map_assoc", 2 | 3) | ("map_list_to_pairs", 3) => vec![(0, arity - 1)],
        _ => Vec::new(),
    }
}
