// Goals with a hard_deadline.
+!slow(T) <- .wait(T); .print("finished ", T).
+!deep <- !slow(400).
+!late <- .wait(400).
-!late[error(E)] <- .print("late: ", E).
+!case(1) <- !slow(20)[hard_deadline(200)]; .wait(300); .print(1).
+!case(2) <- !slow(400)[hard_deadline(50)]; .print(2).
+!case(3) <- !deep[hard_deadline(50)]; .print(3).
+!case(4) <- !late[hard_deadline(50)]; .print(4).

!main.
+!main <- for (.range(N, 1, 4)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
