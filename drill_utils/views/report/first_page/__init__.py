"""The page that a board acts on. It stands alone, and prints on one sheet."""
