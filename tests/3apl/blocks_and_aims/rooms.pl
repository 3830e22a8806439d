dirty(porch). dirty(hall). dirty(attic).
rested :- tired(_).
