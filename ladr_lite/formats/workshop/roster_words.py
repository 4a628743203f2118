"""The words for a roster's columns and roles in English, Spanish, French and Portuguese, and in the trade."""

import re

from ladr_lite.formats.reading.text import bare, unaccented


def _listed(words: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in words.split(","))


COLUMNS = {
    "given_name": _listed("first name, given names, forename, prénom, prénoms, primeiro nome"),
    # With a surname beside it, it is the given name.
    "name": _listed("nombre, nombres, nom, nome"),
    "full_name": _listed("""
        participant, participant name, person, attendee, attendee name, nombre completo,
        nombre y apellido, nombre y apellidos, nombres y apellidos, apellidos y nombres, participante,
        nombre del participante, nom complet, nom et prénom, nom et prénoms, prénom et nom,
        nom du participant, nome completo, nome e sobrenome, nome do participante"""),
    "surname": _listed("last name, family name, apellido, apellidos, nom de famille, sobrenome, apelido"),
    "username": _listed("""
        user, login, usuario, nombre de usuario, utilisateur, nom d'utilisateur, identifiant, utilizador"""),
    "entity": _listed("""
        organisation, organization, entity name, organisation name, unit, company, agency, organización,
        organismo, entidad, institución, dependencia, empresa, organisme, entité, unité, société,
        organização, entidade, instituição, órgão, unidade"""),
    "profile": _listed("""
        role, function, type, exercise role, role in the exercise, función, rol, perfil, tipo,
        rol en el ejercicio, función en el ejercicio, fonction, profil, rôle dans l'exercice, função, papel,
        papel no exercício, função no exercício"""),
    "job_title": _listed("job, position, post, cargo, puesto, poste, emploi, ocupación"),
    "group": _listed("grupo, groupe, team, equipo, équipe, equipa, group name"),
    "email": _listed("""
        dirección de correo electrónico, dirección de correo, endereço de e-mail,
        e-mail address, mail, correo, correo electrónico, correo-e, courriel, adresse e-mail, mél,
        adresse électronique, correio, correio eletrônico, correio electrónico"""),
    "phone": _listed("""
        telephone, tel, phone number, telephone number, work phone, teléfono, número de teléfono,
        numéro de téléphone, telefone"""),
    "mobile": _listed("""
        mobile phone, mobile number, cell, cell phone, celular, móvil, teléfono móvil, teléfono celular,
        portable, téléphone portable, telemóvel"""),
    "designators": _listed("""
        designator, 3LD, 3LDs, airline code, ICAO code, ICAO designator, designador, designadores,
        designador OACI, código OACI, indicatif, indicatif OACI, code OACI, designador ICAO,
        airline ICAO code, código OACI aerolínea, código OACI de la aerolínea, código de la aerolínea,
        code OACI compagnie, code de la compagnie, código ICAO, código da companhia,
        código aerolínea, código de aerolínea, código compañía, code compagnie, code de compagnie"""),
    "firs": _listed("""
        FIR, area, areas, region, flight information region, región de información de vuelo, zona, zone,
        région d'information de vol, região, região de informação de voo"""),
    "srrs": _listed("""
        SRR, SAR region, SAR regions, región SAR, regiones SAR, région SAR, régions SAR, região SAR"""),
    "contributor_code": _listed("código de contribuyente, código de contribuidor, code de contributeur"),
    "contact": _listed("contacto, contato"),
    "super_user": _listed("superusuario, super-utilisateur, superusuário"),
}  # fmt: skip

# The first that has a word in the cell wins, so an "RCC operator" is of an RCC.
_ROLES = {
    "observer": "observer, observador, observadora, observateur, observatrice",
    "facilitator": """facilitator, instructor, exercise control, facilitador, facilitadora, instructora,
        animateur, animatrice, facilitateur, facilitatrice, instrutor, instrutora""",
    "inspector": "inspector, inspectora, inspecteur, inspectrice, inspetor, inspetora",
    "rcc": """rcc, arcc, mrcc, jrcc, rsc, sar, smc, ccs, ccr, cross, salvaero, salvamar, rescue, salvamento,
        rescate, sauvetage, resgate""",
    "ansp": """ansp, ats, atsu, atc, atco, acc, app, twr, fic, air traffic, air navigation, area control,
        controller, controlador, controladora, controleur, controleuse, transito aereo, navegacion aerea,
        control de area, circulation aerienne, navigation aerienne, controle regional, trafego aereo,
        navegacao aerea, controle de area""",
    "state": """state, caa, dgac, anac, dinac, authority, regulator, civil aviation, estado, autoridad,
        aviacion civil, aeronautica civil, etat, autorite, aviation civile, autoridade, aviacao civil""",
    "contributor": "contributor, mcc, contribuyente, contribuidor, contributeur, contribuinte",
    "operator": """operator, airline, airlines, airways, occ, dispatcher, aerolinea, aerolineas, explotador,
        operador, operadora, linea aerea, compania aerea, despachador, despachadora, explotadora, dispatch,
        exploitant, exploitante, operateur, operatrice, compagnie, despachante,
        explorador, companhia, linha aerea, linhas aereas, empresa aerea""",
}
_NOTHING = {
    "",
    "na",
    "nil",
    "none",
    "ninguno",
    "ninguna",
    "noaplica",
    "aucun",
    "aucune",
    "neant",
    "nenhum",
    "tbd",
}


def role_in(typed: str) -> str | None:
    words = f" {' '.join(re.findall(r'[a-z]+', unaccented(typed).lower().replace('.', '')))} "
    found = (role for role, names in _ROLES.items() if any(f" {name} " in words for name in _listed(names)))
    role = next(found, None)
    # A "SAR inspector" oversees the RCC, and is not of it.
    return "state" if role == "inspector" else role


def means_nothing(typed: str) -> bool:
    """As a dash or "n/a" does."""
    return bare(typed) in _NOTHING


def is_total(cells: list[str]) -> bool:
    """As the last row of a list may be: "Total: 13"."""
    return bool(re.fullmatch(r"tota(l|les|ux)\d*(participant\w*)?\d*", bare("".join(cells))))
