package route

import "regexp"

var userInfo = regexp.MustCompile(`(://)[^/?#\s"'<>]*@`)

// PublicExpression returns the expression for reports and views: without the credentials of any URL in it.
func (q Question) PublicExpression() string {
	return userInfo.ReplaceAllString(q.Expression, "${1}***@")
}
