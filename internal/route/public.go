package route

import "regexp"

var userInfo = regexp.MustCompile(`(://)[^/?#\s"<>]*@`)

// Masked hides the credentials of any URL in a text that the user typed.
func Masked(text string) string { return userInfo.ReplaceAllString(text, "${1}***@") }

// PublicExpression returns the expression for reports and views.
func (q Question) PublicExpression() string { return Masked(q.Expression) }
