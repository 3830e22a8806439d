colour(red).
