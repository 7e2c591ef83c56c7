//! Real ships, against mocks of Azimuth and of a sponsor.
