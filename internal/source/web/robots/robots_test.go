package robots

import (
	"strings"
	"testing"
	"time"
)

func TestAllows(t *testing.T) {
	const all = "User-agent: *\n"
	for _, c := range []struct{ name, text, allowed, forbidden string }{
		{"empty file", "", "/ /a", ""},
		{"empty rule", all + "Disallow:", "/a", ""},
		{"prefix", all + "Disallow: /a", "/ /b/a /A", "/a /ab /a/b /a?x"},
		{"the file itself", all + "Disallow: /", "/robots.txt", "/ /a"},
		{"longest match", all + "Allow: /a/b\nDisallow: /a\nDisallow: /a/b/c", "/a/b /a/b/d", "/a /a/b/c"},
		{"allow wins a tie", all + "Disallow: /a\nAllow: /a", "/a", ""},
		{"wildcards", all + "Disallow: /*/x*y", "/x/y /a/yx", "/a/xy /a/b/x1y2"},
		{"end anchor", all + "Disallow: /*.gif$\nDisallow: /$", "/a.gif?x /a.gifs /b", "/a.gif /a.gif.gif /"},
		{"pieces do not overlap", all + "Disallow: /ab*b$", "/ab", "/abb"},
		{"query", all + "Disallow: /*?sort=", "/a /a?page=1", "/a?sort=up"},
		{"encodings", all + "Disallow: /ツ\nDisallow: /%62az\nDisallow: /S:E", "/b", "/%E3%83%84 /%e3%83%84 /baz /b%61z /S%3AE"},
		{"encoded slash", all + "Disallow: /a%2Fb", "/a/b", "/a%2fb"},
		{"literal star and dollar", all + "Disallow: /a%2A\nDisallow: /b$c", "/ax /b", "/a* /b$c"},
		{"own group replaces the general one", all + "Disallow: /\n\nUser-agent: SWGet/2\nDisallow: /a", "/b", "/a"},
		{"own empty group", all + "Disallow: /\nUser-agent: swget", "/a", ""},
		{"another crawler", "User-agent: swgetter\nUser-agent: sw\nDisallow: /", "/a", ""},
		{"groups add up", "User-agent: x\n\nUser-agent: swget\nUser-agent: y\nDisallow: /a\nUser-agent: z\nDisallow: /b\nUser-agent: swget\nDisallow: /c", "/b", "/a /c"},
		{"rule before any group", "Disallow: /a\n" + all + "Disallow: /b", "/a", "/b"},
		{"sitemap inside a group", all + "Sitemap: http://e/s\nUser-agent: x\nDisallow: /a", "/b", "/a"},
		{"mark, case, comments and line ends", "\uFEFFuser-AGENT : * # all\rDISALLOW:/a#b\r\nnonsense\n", "/b", "/a"},
		{"many wildcards", all + "Disallow: /" + strings.Repeat("*a", 200) + "b", "/" + strings.Repeat("a", 5000), "/" + strings.Repeat("a", 200) + "b"},
	} {
		t.Run(c.name, func(t *testing.T) {
			rules := Parse(c.text, "swget")
			for want, paths := range map[bool]string{true: c.allowed, false: c.forbidden} {
				for path := range strings.FieldsSeq(paths) {
					if rules.Allows(path) != want {
						t.Errorf("Allows(%.40q) = %v", path, !want)
					}
				}
			}
		})
	}
}

func TestCrawlDelay(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"User-agent: *\nCrawl-delay: 0.5":                                  500 * time.Millisecond,
		"User-agent: *\nCrawl-delay: 9\nUser-agent: swget\nCrawl-delay: 2": 2 * time.Second,
		"User-agent: other\nCrawl-delay: 9\nUser-agent: *\nDisallow: /a":   0,
		"User-agent: *\nCrawl-delay: 1e99":                                 MaxDelay,
		"User-agent: *\nCrawl-delay: NaN\nCrawl-delay: -1\nCrawl-delay: x": 0,
	} {
		if got := Parse(text, "swget").Delay; got != want {
			t.Errorf("%q: delay %v, want %v", text, got, want)
		}
	}
}
