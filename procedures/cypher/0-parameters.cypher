// frp 0: set the parameters first
// Edit these, and run it once.
:param {oracle: 'demo', prefix: 'frp', link: ['Hamburg', 'Braunschweig'], otherLink: ['Hannover', 'Braunschweig']}
