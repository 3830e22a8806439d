// The order to c was sent before the question to b, so c runs before the answer is back.
// expected.txt is model-labelled.
!go. +!go <- .wait(10); .print("ask"); .send(c, achieve, note); .send(b, askOne, v(X), v(Y)); .print("got ", Y).
