// The goals with which tests assert. One that does not hold has no applicable plan, and so fails
// at the line of the test.

@assert_true +!assert_true(Formula) : Formula.
@assert_false +!assert_false(Formula) : not Formula.
@assert_same_items +!assert_equals(Wanted, Found) : .list(Wanted) & .list(Found) & .sort(Wanted, Sorted) & .sort(Found, Sorted).
@assert_equals +!assert_equals(Wanted, Found) : Wanted == Found.
@assert_unifies +!assert_equals(Wanted, Found) : not .ground(Wanted) & not .type(Wanted, free) & not .type(Found, free) & Wanted = Found.
@assert_near +!assert_equals(Wanted, Found, Tolerance) : math.abs(Wanted - Found) <= Tolerance.
@assert_not_equals +!assert_not_equals(One, Other) : One \== Other.
@assert_contains +!assert_contains(Items, Item) : .member(Item, Items).
@assert_not_contains +!assert_not_contains(Items, Item) : not .member(Item, Items).
@assert_greater +!assert_greater_than(One, Other) : One > Other.
@assert_at_least +!assert_greater_than_equals(One, Other) : One >= Other.
@assert_between +!assert_between(Value, Least, Most) : Least <= Value & Value <= Most.
@force_pass +!force_pass.
@force_failure +!force_failure(Why) : not .ground(Why) & .ground(Why).

// Under virtual time, any wait lasts until all other agents are idle.
@wait_idle +!wait_idle(_) <- .wait(1).
@create_mock_agent +!create_mock_agent(Name) <- .create_agent(Name).

// `bdi-transpile test` starts the tests itself.
@execute_test_plans +!execute_test_plans.
