"""Join the ids and names in a table to the areas, through any crosswalks."""
