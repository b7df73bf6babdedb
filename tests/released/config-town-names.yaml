# The towns' names as they were first released.
tfy4235:
  two_towns: {names: [Hamar, Oslo]}
  ten_towns: {names: null}
