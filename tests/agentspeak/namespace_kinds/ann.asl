// Local and variable namespaces, and files included while running.
{ include("counter.asl", left) }
{ include("counter.asl", right) }
{ begin namespace(shop) }
stock(tea).
+!list <- ?stock(X); .print(X, " in ", this_ns); !::report(X).
{ end }
{ begin namespace(hidden, local) }
secret(1).
{ end }
+!report(X) <- .print("report ", X).
+N::bell(X) <- .print("bell ", X, " in ", N).
+!case(1) <- !left::bump; !left::bump; !right::bump; ?left::count(A); ?right::count(B); .print(1, A, B).
+!case(2) <- .setof(N, N::count(_), L); .print(2, L).
+!case(3) <- !shop::list.
+!case(4) <- ?hidden::secret(X); .findall(S, _::secret(S), L); .print(4, X, L).
+!case(5) <- N = right; !N::bump; ?N::count(C); .print(5, C).
+!case(6) <- +tower::bell(1); +bell(2).
+!case(7) <- .include("counter.asl", late); !late::bump; ?late::count(C); .print(7, C).
+!case(8) <- .include("counter.asl", N); !N::bump; ?N::count(C); .print(8, C).
+!case(9) <- a::p(1) = N::P; .eval(false, a::p = b::p); default::q = q; .print(9, N, P).
+!case(10) <- .namespace(shop); .eval(false, .namespace(nowhere)); .print(10).
+!case(11) <- .namespace_set_prop(shop, owner, ann); .namespace_get_prop(shop, owner, O); .namespace_get_prop(shop, rent, R, 0); .print(11, O, R).
+!case(12) <- ?shop::stock(X); X == tea; .print(12).
+!case(13) <- .abolish(left::count(_)); .eval(false, left::count(_)); right::count(_); .print(13).
+!case(14) <- .print(14, a::f(b, c::d, [e]), " ", a::~g).
+!case(15) <- !left::show_step; .include("counter.asl"); !bump; ?count(C); .print(15, C).
+!case(16) <- +a::~p(1); ?a::~p(X); .print(16, X).

!main.
+!main <- for (.range(N, 1, 16)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
