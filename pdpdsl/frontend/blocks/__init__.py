"""Network blocks, lowered to the algebra. A file for each kind of block; `lowering` runs them."""
