package route

import (
	"fmt"
	"regexp"
)

var userInfo = regexp.MustCompile(`(://)[^/?#\s"<>]*@`)

// Masked hides the credentials of any URL in a text that the user typed.
func Masked(text string) string { return userInfo.ReplaceAllString(text, "${1}***@") }

// PublicExpression returns the expression for reports and views.
func (q Question) PublicExpression() string { return Masked(q.Expression) }

var query = regexp.MustCompile(`(://[^?\s]*\?)\S+`)

// WithoutSecrets is Masked for a message that leaves Postgres. It hides the query of any URL too, and is short.
func WithoutSecrets(message string) string {
	return fmt.Sprintf("%.500s", query.ReplaceAllString(Masked(message), "${1}***"))
}
