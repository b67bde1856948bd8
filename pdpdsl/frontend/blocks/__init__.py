"""Network blocks. `catalog` lists them, each is defined in the file of its name, and `lowering` runs them.

The parser reads the definitions, so those files import nothing slow, such as numpy, at the top.
"""
