"""Files that do not say what they are.

`split` makes a `Table` of the text. Each way to read a table is a module with two functions:
`propose` says how well a table fits, and `read` gives its entries. `choose` alone decides.
"""
