"""Ways to improve a plan by changing one region of it."""
