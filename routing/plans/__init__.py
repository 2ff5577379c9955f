"""Plans in the database: making, publishing and replanning them."""
