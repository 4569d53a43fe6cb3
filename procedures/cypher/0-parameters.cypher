// frp: set the parameters (edit, and run this first)
:param {oracle: 'demo', prefix: 'frp', link: ['Hamburg', 'Braunschweig'], otherLink: ['Hannover', 'Braunschweig']}
