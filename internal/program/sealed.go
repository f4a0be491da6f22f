package program

// Sealed lets a public type carry a program that only this module can reach. The type
// embeds it under an unexported name, and [Unseal] then takes a value of that type.
type Sealed struct{ program *Program }

// Seal wraps p.
func Seal(p *Program) Sealed { return Sealed{p} }

func (s Sealed) unseal() *Program { return s.program }

// Unseal returns the program in a value that embeds [Sealed]. It must not be changed.
func Unseal(s interface{ unseal() *Program }) *Program { return s.unseal() }
