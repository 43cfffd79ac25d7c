package main

import (
	"math"
	"math/rand/v2"
	"net/netip"
	"time"
)

const (
	ordersPerSecond = 40
	// A subnet flares up for flareLength in every flarePeriod, and then sends flareShare of the orders.
	flarePeriod = 150 * time.Second
	flareLength = 50 * time.Second
	flareShare  = 0.4
)

// The catalogue has each of the goods in each flavour.
var (
	goods     = []string{"tea", "jam", "biscuits", "chocolate", "syrup", "granola", "fudge"}
	flavours  = []string{"Ginger", "Lemon", "Cherry", "Almond", "Mint", "Orange", "Vanilla", "Plum", "Honey"}
	countries = []string{"DE", "DE", "DE", "US", "US", "US", "FR", "FR", "JP", "BR"}
	// All addresses are private, or reserved for documentation.
	flaringSubnets = [][3]byte{{203, 0, 113}, {198, 51, 100}, {192, 0, 2}}
)

type order struct {
	product, status, country string
	price, quantity          int
	ip                       netip.Addr
	createdAt                time.Time
}

// A product's popularity swings around its base in two waves: one over days for the
// history, and one over minutes for whoever is watching.
type product struct {
	name       string
	price      int
	base       float64
	slow, fast wave
}

type wave struct {
	period time.Duration
	phase  float64
}

func (w wave) at(elapsed time.Duration) float64 {
	return math.Sin(2 * math.Pi * (w.phase + float64(elapsed)/float64(w.period)))
}

// traffic makes synthetic orders.
type traffic struct {
	start    time.Time
	random   *rand.Rand
	products []product
}

func newTraffic(start time.Time) *traffic {
	t := &traffic{start: start, random: rand.New(rand.NewPCG(1, 2))}
	for i := range len(goods) * len(flavours) {
		t.products = append(t.products, product{
			// The two lengths have no common factor, so no name comes twice.
			name:  flavours[i%len(flavours)] + " " + goods[i%len(goods)],
			price: 3 + t.random.IntN(10),
			base:  1 / float64(i+2),
			slow:  t.wave(36 * time.Hour),
			fast:  t.wave(2 * time.Minute),
		})
	}
	return t
}

// wave picks a period between shortest and three times that.
func (t *traffic) wave(shortest time.Duration) wave {
	return wave{period: shortest + time.Duration(t.random.Int64N(int64(2*shortest))), phase: t.random.Float64()}
}

// rate is the number of orders a second, which rises and falls once a day.
func (t *traffic) rate(at time.Time) float64 {
	return ordersPerSecond * (1 + 0.3*wave{period: 24 * time.Hour}.at(at.Sub(t.start)))
}

// orders makes as many orders as arrive in length, all dated at.
func (t *traffic) orders(at time.Time, length time.Duration) []order {
	orders := make([]order, int(t.rate(at)*length.Seconds()+t.random.Float64()))
	for i := range orders {
		orders[i] = t.order(at)
	}
	return orders
}

func (t *traffic) order(at time.Time) order {
	elapsed := at.Sub(t.start)
	p := t.product(elapsed)
	status := "paid"
	if t.random.IntN(5) == 0 {
		status = "abandoned"
	}
	return order{
		product: p.name, price: p.price, quantity: 1 + t.random.IntN(3), status: status,
		country: countries[t.random.IntN(len(countries))], ip: t.address(elapsed), createdAt: at,
	}
}

// product picks one in proportion to its popularity.
func (t *traffic) product(elapsed time.Duration) product {
	var picked product
	total := 0.0
	for _, p := range t.products {
		popularity := p.base * math.Exp(0.7*p.slow.at(elapsed)+0.6*p.fast.at(elapsed))
		total += popularity
		if t.random.Float64()*total < popularity {
			picked = p
		}
	}
	return picked
}

func (t *traffic) address(elapsed time.Duration) netip.Addr {
	// The demo starts halfway through a flare, so that one shows at once.
	sinceFirstFlare := elapsed + flareLength/2
	flaring := sinceFirstFlare >= 0 && sinceFirstFlare%flarePeriod < flareLength
	host := byte(1 + t.random.IntN(254))
	if flaring && t.random.Float64() < flareShare {
		subnet := flaringSubnets[int(sinceFirstFlare/flarePeriod)%len(flaringSubnets)]
		return netip.AddrFrom4([4]byte{subnet[0], subnet[1], subnet[2], host})
	}
	anyByte := func() byte { return byte(t.random.IntN(256)) }
	switch share := t.random.Float64(); {
	case share < 0.08:
		return netip.AddrFrom4([4]byte{10, 20, 4, 17})
	case share < 0.2:
		return netip.AddrFrom4([4]byte{10, 20, 4, host})
	case share < 0.4:
		return netip.AddrFrom4([4]byte{10, 20, anyByte(), host})
	case share < 0.55:
		return netip.AddrFrom4([4]byte{192, 168, anyByte(), host})
	default:
		return netip.AddrFrom4([4]byte{10, anyByte(), anyByte(), host})
	}
}
