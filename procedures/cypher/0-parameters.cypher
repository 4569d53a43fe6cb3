// frp 0: set the parameters first
// Edit these values, and run this once before the other scripts.
// oracle is the oracle's name, and prefix is the one under which its table was stored.
// link and otherLink each name a relationship by the keys of its two ends.
:param {oracle: 'demo', prefix: 'frp', link: ['Hamburg', 'Braunschweig'], otherLink: ['Hannover', 'Braunschweig']}
