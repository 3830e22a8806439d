// Functions, the program's own among them, and seeded chance.
{ register_function("my.double", 1, "double") }
{ register_function("my.limit", 0, "limit") }
double(X, Y) :- Y = 2 * X.
limit(12).
p(1). p(2).
+!case(1) <- .print(1, [math.abs(-2), math.ceil(-1.5), math.floor(-1.5), math.round(-1.5), math.round(2.5), math.sqrt(2)]).
+!case(2) <- .print(2, [math.sin(0), math.cos(0), math.tan(0), math.asin(1), math.acos(1), math.atan(1), math.log(math.e), math.pi]).
+!case(3) <- .print(3, [math.sum([]), math.sum([1,2.5]), math.average([1,2]), math.mean([1,2,6]), math.median([4,1,3,2]), math.median([3,1,2]), math.std_dev([2,4,6])]).
+!case(4) <- .print(4, [math.max(1,2), math.min(1,2), math.max([1,7,3]), math.min([4,2])]).
+!case(5) <- .print(5, [.count(p(_)), .count(p(X) & X > 1), .length([a]) + .length("ab")]).
+!case(6) <- .print(6, [my.double(4) + 1, my.double(my.double(1)), my.limit]).
+!case(7) <- .print(7, [7 div 2, -7 div 2, 7 mod 3, -7 mod 3, 7.5 mod 2, 7.9 div 2, 2 ** 0.5, 2 ** 3 ** 2, 1 - 2 - 3, 8 / 2 / 2]).
+!case(8) <- .print(8, [math.sqrt(-1), math.log(0), 1e21, 123456789012, 0.1 + 0.2, 1e-3, 1/3, -0.0]).
+!case(9) <- .set_random_seed(7); .random(A); .random(B); .print(9, [A,B]).
+!case(10) <- .set_random_seed(7); .findall(X, .random([a,b,c], X, 5), L); .findall(X, .random(X, 2), M); .print(10, L, M).
+!case(11) <- X = math.random(10); X >= 0; X < 10; system.time >= 0; .print(11).
+!case(12) <- X = math.abs(a); .print(12, X).
+!case(13) <- X = math.average([]); .print(13, X).
+!case(14) <- +total(.count(p(_)) * 2); ?total(T); .print(14, T).
+!case(15) <- X = 5; Y = -X; Z = - (X + 1); .print(15, [Y, Z, 3 - -2, +4]).
+!case(16) <- math.max(a, b) = X; .print(16, X).
+!case(17) <- X + 1 > 0; .print(17).
+!case(18) <- .set_random_seed(3); X = math.random; .print(18, X).
+!case(19) <- .set_random_seed(3); .shuffle([1,2,3,4,5], L); .print(19, .length(L)).
+!case(20) <- .print(20, [5 mod 0]).
+!case(21) <- .print(21, [math.round(1e15 + 0.5), 2 ** 62, 2 ** 64, 1e7, 12345678.5]).

!main.
+!main <- for (.range(N, 1, 21)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
