= HPPC: assignment 1 and its worked report <hppc>
#include "euler.typ"
#include "fits.typ"
#include "questions.typ"
