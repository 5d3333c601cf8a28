package activities

import (
	"testing"

	"github.com/nautilod/swget/internal/test/leaks"
)

func TestMain(m *testing.M) { leaks.Main(m) }
