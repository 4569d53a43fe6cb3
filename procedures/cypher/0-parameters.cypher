// frp 0: set the parameters first
// Edit these values, and run this once before the other scripts.
// oracle is the oracle's name, and prefix is the one under which its table or its routes were stored.
// link and otherLink each name a relationship by its two ends, and node names a node. Give keys or names.
// A group is the relationships whose groupProperty has the value group, or is a list that holds it.
// route is the name of a stored route, and nodes are some nodes that fail together.
:param {oracle: 'demo', prefix: 'frp', link: ['Hamburg', 'Braunschweig'], otherLink: ['Hannover', 'Braunschweig'], node: 'Kassel', groupProperty: 'line', group: 1, route: 'Hamburg - Muenchen', nodes: ['Kassel', 'Hannover']}
