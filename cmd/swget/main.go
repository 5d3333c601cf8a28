// Command swget navigates the Web of Data with NautiLOD expressions.
package main

import (
	"os"

	"github.com/nautilod/swget/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
