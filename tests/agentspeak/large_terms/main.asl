// Terms and contexts that are too large to be built by nested calls. The output is model-labelled.
p(1).
!show(2).
+!show(X) : p(X0) & p(X1) & p(X2) & p(X3) & p(X4) & p(X5) & p(X6) & p(X7) & p(X8) & p(X9) & p(X10) & p(X11) & p(X12) & p(X13) & p(X14) & p(X15) & p(X16) & p(X17) & p(X18) & p(X19) & p(X20) & p(X21) & p(X22) & p(X23) & p(X24) & p(X25) & p(X26) & p(X27) & p(X28) & p(X29) & p(X30) & p(X31) & p(X32) & p(X33) & p(X34) & p(X35) & p(X36) & p(X37) & p(X38) & p(X39) & p(X40) & p(X41) & p(X42) & p(X43) & p(X44) & p(X45) & p(X46) & p(X47) & p(X48) & p(X49) & p(X50) & p(X51) & p(X52) & p(X53) & p(X54) & p(X55) & p(X56) & p(X57) & p(X58) & p(X59)
   <- L = [f(0, a0, "s0", X, 0.5, [X + 0 | T]), f(1, a1, "s1", X, 1.5, [X + 1 | T]), f(2, a2, "s2", X, 2.5, [X + 2 | T]), f(3, a3, "s3", X, 3.5, [X + 3 | T]), f(4, a4, "s4", X, 4.5, [X + 4 | T]), f(5, a5, "s5", X, 5.5, [X + 5 | T])];
      T = [];
      .print(X0, X59, " ", L);
      +kept([~b0[c(X)], ~b1[c(X)], ~b2[c(X)], ~b3[c(X)], ~b4[c(X)], ~b5[c(X)], ~b6[c(X)], ~b7[c(X)], ~b8[c(X)], ~b9[c(X)], ~b10[c(X)], ~b11[c(X)], ~b12[c(X)], ~b13[c(X)]]);
      ?kept([First | _]);
      .print(First).
