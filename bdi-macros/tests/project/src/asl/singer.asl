+note(Note) <- .print(Note).
