colour(blue).
