"""Invented place names, made of trees, trades, birds and landmarks."""

from collections.abc import Iterator

import numpy as np

_STREETS = """
dei Tigli, degli Olmi, dei Gelsi, dei Pioppi, delle Querce, dei Salici, degli Aceri, dei Platani, dei Cedri,
dei Ciliegi, dei Mandorli, dei Noccioli, delle Betulle, dei Frassini, degli Ontani, dei Larici, dei Castagni,
delle Acacie, dei Glicini, delle Viole, dei Papaveri, delle Ginestre, dei Girasoli, delle Ortensie, dei Gigli,
delle Primule, dei Fabbri, dei Vasai, dei Tintori, dei Cordai, dei Bottai, dei Fornai, dei Sarti, dei Tessitori,
dei Librai, degli Orafi, dei Mugnai, dei Barcaioli, dei Cestai, dei Vetrai, dei Sellai, degli Speziali, dei Cartai,
degli Aironi, delle Rondini, dei Falchi, delle Allodole, dei Merli, delle Cicogne, dei Gabbiani, delle Gru,
del Mulino, della Fornace, del Canale, dell'Argine, della Chiusa, del Guado, della Darsena, del Pozzo, della Torre,
della Filanda, del Granaio, della Dogana, delle Saline, della Risaia, del Frutteto, della Vigna, degli Orti,
della Libertà, dell'Unità, della Concordia, della Pace, del Lavoro, dell'Aurora, del Tramonto, della Bonifica,
del Maestrale, dello Scirocco, del Grecale, della Meridiana
"""
_LANDMARKS = """
Scuole, Mercato, Chiesa, Parco, Posta, Biblioteca, Rotonda, Ponte, Giardini, Palestra, Teatro, Farmacia, Piscina,
Fontana, Università, Officine, Museo, Caffè, Portici, Campo Sportivo, Bivio, Centro Civico, Vivaio, Cinema
"""
_DISTRICTS = """
Ospedale Nuovo, Fiera, Stadio, Zona Artigianale, Politecnico, Interporto, Ippodromo, Lago dei Salici, Borgo Airone,
Borgo Canneto, Case Rosse, Tre Ponti, Quattro Venti, Prato Lungo, Mulino Vecchio, Fornace Alta, Corte Grande,
Villaggio Aurora, Bosco Basso, Riva Bianca, Campo dei Gelsi, Città Giardino, Parco Nord, Torre Rotta, Le Chiuse,
Zuccherificio, Idrovora, Aeroclub, Cascina Verde, Pioppeto, Osteria Nuova, Due Pozzi, Cà del Vento, Le Vigne,
Borgo Allodola, Argine Alto, Polo Tecnico, Ortomercato, Terme, Velodromo, Cà Bianca, Fontanile, Le Risaie, Belprato,
Osservatorio, Vecchio Scalo, Corte dei Noci, Isola Verde, Casa del Guado, Orto Botanico, Sette Querce, Canale Largo,
Piazza delle Erbe, Autostazione, Palasport, Borgo dei Cordai, Le Serre, Acquedotto
"""


def _shuffled(names: str, rng: np.random.Generator) -> list[str]:
    listed = [name.strip() for name in names.split(",")]
    return [listed[index] for index in rng.permutation(len(listed))]


def districts(rng: np.random.Generator) -> Iterator[str]:
    return iter(_shuffled(_DISTRICTS, rng))


def stop_names(rng: np.random.Generator) -> Iterator[str]:
    """Different names for stops in a row: a few on one street, each at a landmark, and then the next street."""
    for kind in ("Via", "Viale", "Strada", "Corso", "Largo", "Contrada"):
        for street in _shuffled(_STREETS, rng):
            yield f"{kind} {street}"
            for landmark in _shuffled(_LANDMARKS, rng)[: rng.integers(1, 5)]:
                yield f"{kind} {street} - {landmark}"
