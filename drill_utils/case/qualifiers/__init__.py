"""Qualifiers: what a number is of, such as gross or net, and risked or unrisked.

`words` finds them in a header, and `statements` in a title or a note. The reader
chooses between columns by them, and `settling` brings the chosen to one basis.
"""
