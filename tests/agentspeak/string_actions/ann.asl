// The string actions at their edges.
+!case(1) <- .substring("a", "banana"); .substring(an, banana); .eval(false, .substring("x", "tea")); .substring(1, 210); .print(1).
+!case(2) <- .findall([S,E], .substring("ana", "banana", S, E), A); .print(2, A).
+!case(3) <- .substring("kettle", A, 2); .print(3, A).
+!case(4) <- .substring("kettle", A, 2, 40); .print(4, A).
+!case(5) <- .substring("e", "kettle", 1); .eval(false, .substring("e", "kettle", 2)); .print(5).
+!case(6) <- .replace("a.b.c", "\\.", "-", A); .print(6, A).
+!case(7) <- .replace("tea time", "(t)(.)", "$2$1", A); .replace(teapot, "pot", "cup", B); .print(7, [A,B]).
+!case(8) <- .replace("a1b22", "[0-9]+", "", A); .print(8, A).
+!case(9) <- .upper_case(f(x), A); .lower_case("ÉCOLE", B); .print(9, [A,B]).
+!case(10) <- .term2string(A, "[1,b,\"c\"]"); .term2string(B, "3+4"); .term2string(C, "~p(1)[x]"); .print(10, A, B, C).
+!case(11) <- .term2string("a", A); .term2string([a,"b"], B); .term2string(1.50, C); .print(11, A, B, C).
+!case(12) <- .term2string(f(1), "f(1)"); .eval(false, .term2string(f(1), "f(2)")); .print(12).
+!case(13) <- .term2string(f(X), "f(2)"); .print(13, X).
+!case(14) <- .concat("n", 1.0, -2.5, [a,"b"], A); .print(14, A).
+!case(15) <- .print(15, "tab\there", " quote\"", " slash\\", .length("a\nb")).
+!case(16) <- .print(16, 'Odd atom', f('b c'), " ", ['x']); .concat('A b', c, A); .print(A).
+!case(17) <- "abc" < "abd"; "Z" < "a"; "ab" < "abc"; 10 < "1"; "z" < a; .print(17).
+!case(18) <- X = 3; Y = "cups"; .puts("18 #{X} #{Y}"); .puts("#{X}!", S); .print([S]).
+!case(19) <- .printf("19 %s and %s", tea, "milk"); .printf("%5.2f|%-8.1f|%08.3f|%+.0f", 3.14159, 2.25, -1.5, 2.5).
+!case(20) <- .printf("20 %10s|%-6s|%S|%%|%e|%,.2f", a, b, c, 12345.678, 1234567.891).
+!case(21) <- .printf("21 %s %s %s", 1, [a,2], f(1.5)).
+!case(22) <- .printf("22 %2$s %1$s", a, b).
+!case(23) <- .printf("23 %s").
+!case(24) <- .println(24, " ", a); .log(info, "24 logged"); .log(fine, "24 unseen").
+!case(25) <- .print(25, " ", X, " ", f(X)).
+!case(26) <- .nth(0, "", A); .print(26, A).
+!case(27) <- .string("a"); .eval(false, .string(a)); .length("naïve", N); .print(27, N).
+!case(28) <- .term2string(A, "Hello world"); .print(28, A).
+!case(29) <- .term2string(A, "12"); .number(A); .term2string(B, "-1.5e2"); .print(29, B).
+!case(30) <- .delete("a.", "a.bab", A); .print(30, A).
+!case(31) <- .term2string(A, "{ +!g : c <- .print(x) }"); .add_plan(A); .print(31).
+!case(32) <- .concat("a\nb", "\"c", A); .length(A, N); .print(32, N, [A]).

!main.
+!main <- for (.range(N, 1, 32)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
