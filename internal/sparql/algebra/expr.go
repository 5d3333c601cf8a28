package algebra

import "github.com/nautilod/swget/internal/rdf"

// Expr is a Var, a Constant, a *Call or an Exists.
type Expr interface {
	// Mentioned returns the variables that the expression reads.
	Mentioned() VarSet
}

// Constant is an IRI or a literal.
type Constant struct{ Term rdf.Term }

// Call applies an operator ("&&", "<", "IN"), a built-in function named in upper case, or a function
// named by an IRI. "!=", NOT IN and NOT EXISTS are written with "!".
type Call struct {
	Name string
	Args []Expr
}

// ConstantRegex returns the pattern and flags of a REGEX or REPLACE in which both are written as strings.
func (c *Call) ConstantRegex() (pattern, flags string, ok bool) {
	text := func(i int) string {
		if i >= len(c.Args) {
			return ""
		}
		constant, _ := c.Args[i].(Constant)
		ok = ok && constant.Term.Datatype == rdf.XSDString
		return constant.Term.Value
	}
	switch ok = true; c.Name {
	case "REGEX":
		pattern, flags = text(1), text(2)
	case "REPLACE":
		pattern, flags = text(1), text(3)
	default:
		ok = false
	}
	return pattern, flags, ok
}

// Exists tells whether the group has a solution once the current bindings are put in it.
type Exists struct{ Group *Group }

// Mentioned implements Expr.
func (v Var) Mentioned() VarSet { return SetOf(v) }

// Mentioned implements Expr.
func (Constant) Mentioned() VarSet { return nil }

// Mentioned implements Expr.
func (c *Call) Mentioned() VarSet {
	var vars VarSet
	for _, arg := range c.Args {
		vars = vars.Union(arg.Mentioned())
	}
	return vars
}

// Mentioned implements Expr.
func (e Exists) Mentioned() VarSet { return e.Group.Vars().Mentioned }
