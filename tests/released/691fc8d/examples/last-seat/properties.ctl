// What should be true of the two travellers.
one seat: AG not (BEL(Ann, seated) and BEL(Bo, seated))
someone flies: AF (BEL(Ann, seated) or BEL(Bo, seated))
either may: EF BEL(Ann, seated) and EF BEL(Bo, seated)
nobody waits for ever: AG (INTEND(Ann, travel) -> AF not INTEND(Ann, travel))
    and AG (INTEND(Bo, travel) -> AF not INTEND(Bo, travel))
