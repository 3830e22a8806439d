// So many plans for one goal get an index, which must keep their order and follow each change.
// The expected output is that of commit 691fc8d, since Jason stops part of the way.
!main.
+!main
   <- for (.range(Round, 1, 3)) { for (.range(I, 1, 20)) { !name(I, _) } };
      !show(7); !show(21); !show(pair(1, 2)); !show(pair(2, 2)); !show("7"); !show(Unbound);
      .add_plan({ @first +!name(7, early) }, self, begin); !show(7);
      .add_plan({ +!name(7, early) }); .remove_plan(first); !show(7);
      .remove_plan(seven); !show(7);
      .add_plan({ @last +!name(pair(X, X), twins) }, self, begin); !show(pair(2, 2)); !show(pair(1, 2));
      .stopMAS.
+!show(Key) <- !name(Key, Name); .print(Key, " is ", Name).
@seven +!name(7, seven).
+!name(pair(1, _), one_first).
+!name(1, n1).
+!name(2, n2).
+!name(3, n3).
+!name(4, n4).
+!name(5, n5).
+!name(6, n6).
+!name(7, n7).
+!name(8, n8).
+!name(9, n9).
+!name(10, n10).
+!name(11, n11).
+!name(12, n12).
+!name(13, n13).
+!name(14, n14).
+!name(15, n15).
+!name(16, n16).
+!name(17, n17).
+!name(18, n18).
+!name(19, n19).
+!name(20, n20).
+!name(_, unknown).
