+result(F) : .count(result(F)[source(_)], 8) <- .print("checksum ", F).
