export const REFERENCE = 'Crockett, Jess, Mathioudakis & Keenan (2009)';
export const BOVELET_WIEHR = 'Bovelet & Wiehr 2007, as described by Crockett et al. 2009';
