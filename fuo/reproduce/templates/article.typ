#let run = json(bytes(sys.inputs.run))
#let picture(name) = image("/figures/" + name + ".pdf")
#picture("fig08_tsp_tournament_size")
