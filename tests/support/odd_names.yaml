# Names that HTML, Typst, Matplotlib, Snakemake or a spreadsheet could take for instructions.
tfy4235:
  two_towns:
    names: ["<b>#$x_", "$\\a^$ {run} @x"]
  ten_towns:
    names: ["=1+1", "*Bærum*", "</style></script>", "a, \"b\"", "#panic()", "`0301`", "// --", "&amp;", "[", 10]
