start(0, 0).
