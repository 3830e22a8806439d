//! The code of each standard action, in the order in which the compiler lists them.

use super::*;

macro_rules! actions {
    ($($constant:ident $name:literal $mode:ident $code:path $(| $kind:ident)?,)*) => {
        $(pub static $constant: &Action = &Action { name: $name, code: Code::$mode($code), kind: [$(Kind::$kind,)? Kind::Plain][0] };)*

        static ALL: &[&Action] = &[$($constant),*];
    };
}

pub(crate) fn at(position: usize) -> &'static Action {
    ALL[position]
}

actions! {
    ABOLISH ".abolish" Test beliefs::abolish,
    ADD_ANNOT ".add_annot" Test terms::add_annot,
    ADD_NESTED_SOURCE ".add_nested_source" Test terms::add_nested_source,
    ADD_PLAN ".add_plan" Test plans::add_plan,
    ALL_NAMES ".all_names" Test agents::all_names,
    ASSERTA ".asserta" Test beliefs::asserta,
    ASSERTZ ".assertz" Test beliefs::assertz,
    AT ".at" Test goals::at,
    ATOM ".atom" Test terms::is_atom,
    BROADCAST ".broadcast" Test agents::broadcast,
    CLONE ".clone" Test agents::clone_agent,
    CONCAT ".concat" Test lists::concat,
    COPY_TERM ".copy_term" Test terms::copy_term,
    CREATE_AGENT ".create_agent" Test agents::create_agent,
    CURRENT_INTENTION ".current_intention" Test goals::current_intention | Reflective,
    DATE ".date" Test system::date,
    DELETE ".delete" Test lists::delete,
    DF_DEREGISTER ".df_deregister" Test agents::df_deregister,
    DF_REGISTER ".df_register" Test agents::df_register,
    DF_SEARCH ".df_search" Test agents::df_search,
    DF_SUBSCRIBE ".df_subscribe" Test agents::df_subscribe,
    DIFFERENCE ".difference" Test lists::difference,
    DONE ".done" Test control::done | Reflective,
    DROP_ALL_DESIRES ".drop_all_desires" Test control::drop_all_desires | Reflective,
    DROP_ALL_EVENTS ".drop_all_events" Test control::drop_all_events | Reflective,
    DROP_ALL_INTENTIONS ".drop_all_intentions" Test control::drop_all_intentions | Reflective,
    DROP_DESIRE ".drop_desire" Test control::drop_desire | Reflective,
    DROP_EVENT ".drop_event" Test control::drop_event | Reflective,
    DROP_FUTURE_INTENTION ".drop_future_intention" Test control::drop_future_intention | Reflective,
    DROP_INTENTION ".drop_intention" Test control::drop_intention | Reflective,
    EMPTY ".empty" Test lists::empty,
    FAIL ".fail" Test goals::fail_step,
    FAIL_GOAL ".fail_goal" Test control::fail_goal | Reflective,
    GET_SRC_INFO ".get_src_info" Test terms::get_src_info,
    GROUND ".ground" Test terms::is_ground,
    INCLUDE ".include" Test plans::include,
    INTERNAL_ACTION ".internal_action" Test terms::internal_action,
    INTERSECTION ".intersection" Test lists::intersection,
    KILL_AGENT ".kill_agent" Test agents::kill_agent,
    LENGTH ".length" Test lists::length,
    LIST ".list" Test terms::is_list,
    LIST_FILES ".list_files" Test system::list_files,
    LIST_PLANS ".list_plans" Test plans::list_plans,
    LIST_RULES ".list_rules" Test beliefs::list_rules,
    LITERAL ".literal" Test terms::is_literal,
    LOWER_CASE ".lower_case" Test strings::lower_case,
    MY_NAME ".my_name" Test agents::my_name,
    NAMESPACE_SET_PROP ".namespace_set_prop" Test beliefs::namespace_set_prop,
    NANO_TIME ".nano_time" Test system::nano_time,
    NUMBER ".number" Test terms::is_number,
    PERCEIVE ".perceive" Test system::perceive,
    PRINT_UNIFIER ".print_unifier" Test printing::print_unifier,
    PUTS ".puts" Test printing::puts,
    RELEVANT_PLANS ".relevant_plans" Test plans::relevant_plans,
    RELEVANT_RULES ".relevant_rules" Test beliefs::relevant_rules,
    REMOVE_PLAN ".remove_plan" Test plans::remove_plan,
    REMOVE_SOURCE_ANNOT ".remove_source_annot" Test terms::remove_source_annot,
    RENAME_APART ".rename_apart" Test terms::copy_term,
    REPLACE ".replace" Test strings::replace,
    RESUME ".resume" Test control::resume | Reflective,
    REVERSE ".reverse" Test lists::reverse,
    SAVE_AGENT ".save_agent" Test plans::save_agent,
    SET_RANDOM_SEED ".set_random_seed" Test system::set_random_seed,
    SHUFFLE ".shuffle" Test lists::shuffle,
    SIGNAL ".signal" Test goals::signal,
    SORT ".sort" Test lists::sort,
    STOP_MAS ".stopMAS" Test agents::stop_mas,
    STRING ".string" Test terms::is_string,
    STRUCTURE ".structure" Test terms::is_structure,
    SUCCEED_GOAL ".succeed_goal" Test control::succeed_goal | Reflective,
    SUSPENDED ".suspended" Test goals::suspended | Reflective,
    TERM2STRING ".term2string" Test strings::term2string,
    TIME ".time" Test system::time,
    UNION ".union" Test lists::union,
    UPPER_CASE ".upper_case" Test strings::upper_case,
    VERBOSE ".verbose" Test printing::verbose,
    VERSION ".version" Test system::version,
    MAP_CLEAR ".map.clear" Test collections::clear,
    MAP_COPY ".map.copy" Test collections::copy,
    MAP_CREATE ".map.create" Test collections::map_create | Collecting,
    MAP_GET ".map.get" Test collections::map_get,
    MAP_PUT ".map.put" Test collections::map_put,
    MAP_REMOVE ".map.remove" Test collections::map_remove,
    QUEUE_ADD ".queue.add" Test collections::queue_add,
    QUEUE_ADD_ALL ".queue.add_all" Test collections::queue_add_all,
    QUEUE_CLEAR ".queue.clear" Test collections::clear,
    QUEUE_COPY ".queue.copy" Test collections::copy,
    QUEUE_CREATE ".queue.create" Test collections::queue_create | Collecting,
    QUEUE_HEAD ".queue.head" Test collections::queue_head,
    QUEUE_REMOVE ".queue.remove" Test collections::queue_remove,
    QUEUE_TO_LIST ".queue.to_list" Test collections::to_list,
    SET_ADD ".set.add" Test collections::set_add,
    SET_ADD_ALL ".set.add_all" Test collections::set_add_all,
    SET_CLEAR ".set.clear" Test collections::clear,
    SET_COPY ".set.copy" Test collections::copy,
    SET_CREATE ".set.create" Test collections::set_create | Collecting,
    SET_DIFFERENCE ".set.difference" Test collections::set_difference,
    SET_INTERSECTION ".set.intersection" Test collections::set_intersection,
    SET_REMOVE ".set.remove" Test collections::set_remove,
    SET_TO_LIST ".set.to_list" Test collections::to_list,
    SET_UNION ".set.union" Test collections::set_add_all,
    LOG ".log" Test printing::log,
    PRINT ".print" Test printing::print,
    PRINTF ".printf" Test printing::printf,
    PRINTLN ".println" Test printing::println,
    BELIEF ".belief" Search beliefs::belief,
    DESIRE ".desire" Search goals::desire | Reflective,
    INTEND ".intend" Search goals::intend | Reflective,
    INTENTION ".intention" Search goals::intention | Reflective,
    MAP_KEY ".map.key" Search collections::map_key,
    MAP_VALUE ".map.value" Search collections::map_value,
    MEMBER ".member" Search lists::member,
    NAMESPACE ".namespace" Search beliefs::namespace,
    NAMESPACE_GET_PROP ".namespace_get_prop" Search beliefs::namespace_get_prop,
    NTH ".nth" Search lists::nth,
    PLAN_LABEL ".plan_label" Search plans::plan_label,
    PREFIX ".prefix" Search lists::prefix,
    RANDOM ".random" Search system::random,
    RANGE ".range" Search lists::range,
    RELEVANT_PLAN ".relevant_plan" Search plans::relevant_plan,
    SUBLIST ".sublist" Search lists::sublist,
    SUBSTRING ".substring" Search strings::substring,
    SUFFIX ".suffix" Search lists::suffix,
    TYPE ".type" Search terms::type_of,
    COUNT ".count" Test beliefs::count_solutions,
    EVAL ".eval" Test beliefs::eval,
    FINDALL ".findall" Test beliefs::findall,
    MAX ".max" Test beliefs::max,
    MIN ".min" Test beliefs::min,
    SETOF ".setof" Test beliefs::setof,
    SEND ".send" Wait agents::send,
    SUSPEND ".suspend" Wait control::suspend | Reflective,
    WAIT ".wait" Wait goals::wait,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_compiler_lists_the_same_actions() {
        let here = ALL.iter().map(|action| {
            (
                action.name,
                matches!(action.code, Code::Search(_)),
                matches!(action.code, Code::Wait(_)),
            )
        });
        let there = ACTIONS
            .iter()
            .map(|action| (action.name, action.mode == Mode::Search, action.mode == Mode::Wait));
        assert_eq!(Vec::from_iter(here), Vec::from_iter(there));
    }
}
